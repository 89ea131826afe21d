"""Small models that are hard to analyse: each must be quick, and give a value that is known independently."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .analyses import SCENARIOS, limit_row, points_of
from .bench import Bench, Command
from .report import Row
from .timing import cost_of, output_of, race

HARD = SCENARIOS / "hard"


@dataclass(frozen=True)
class Diagram:
    """It must have a point of this `kind` at the `known` value, to the `digits` to which that is known."""

    scenario: Path
    vary: str
    kind: str
    known: float
    digits: int = 8
    options: tuple[str, ...] = ()

    def command(self, bench: Bench) -> Command:
        return [bench.archipel, "bifurcations", self.scenario, "--vary", self.vary, *self.options]

    def error(self, bench: Bench) -> float:
        found = points_of(self.command(bench), self.vary.split("=")[0], self.kind)
        return min((abs(value / self.known - 1) for value in found), default=1)


@dataclass(frozen=True)
class Solutions:
    """The largest of all their eigenvalues or multipliers must be the `known` one."""

    scenario: Path
    known: float
    digits: int = 8
    options: tuple[str, ...] = ()

    def command(self, bench: Bench) -> Command:
        return [bench.archipel, "equilibria", self.scenario, *self.options]

    def error(self, bench: Bench) -> float:
        found = json.loads(output_of([*self.command(bench), "--json"]))["equilibria"]
        values = [value for one in found for value, _ in one.get("multipliers", one.get("eigenvalues"))]
        return float(abs(max(values) / self.known - 1))


def levins(bench: Bench, sites: int = 60, side: float = 20, within: float = math.inf) -> Diagram:
    """The empty landscape is invaded where c is the extinction rate divided by the metapopulation capacity."""
    x, y, area = (np.random.default_rng(1).uniform([0, 0, 0.2], [side, side, 2], (sites, 3))).T
    np.savetxt(bench.scratch / "sites.csv", np.column_stack([np.arange(sites), x, y, area]), "%.17g", ",",
               header="id,x,y,area", comments="")
    distance = np.hypot(x - x[:, None], y - y[:, None])
    kernel = np.exp(-distance) * (distance <= within) - np.eye(sites)
    threshold = 0.3 / float(np.linalg.eigvalsh(area[:, None] * kernel * area)[-1])
    reach = f", within: {within}" if within < math.inf else ""
    scenario = bench.scratch / "levins.yaml"
    scenario.write_text((HARD / scenario.name).read_text().replace("from.area", "from.area" + reach))
    return Diagram(scenario, f"c={0.63 * threshold}:{1.26 * threshold}", "branch", threshold)


YEARLY = ("--period", "365")

# The values are closed forms, but for those with fewer digits. The reactor's is from AUTO-07p, and the others are
# from shooting with SciPy.
ANALYSES: list[Diagram | Solutions] = [
    Diagram(HARD / "invaded-circle.yaml", "p=-0.5:0.5", "fold", -0.25),
    Diagram(HARD / "lorenz.yaml", "p=24:26", "hopf", 470 / 19),
    Solutions(HARD / "lorenz.yaml", (math.sqrt(81 + 40 * 25) - 11) / 2),
    Diagram(HARD / "counted-cases.yaml", "b=0.05:0.3", "branch", 0.101),
    Diagram(SCENARIOS / "reactor.yaml", "p=0:0.4", "fold", 0.2136974, 6),
    Solutions(HARD / "steep-seir.yaml", 4.557314e74, 6, YEARLY),
    Diagram(HARD / "chaotic-prey.yaml", "p=0:5", "branch", 2),
    Diagram(HARD / "food-chain.yaml", "b=2:3.2", "flip", 2.290883, 6),
    Diagram(HARD / "harvested-prey.yaml", "q=0:1", "branch", 2.5 / 6),
    Diagram(HARD / "pulse-vaccination.yaml", "T=1.5:2.2", "branch", 1.9569445057),
    Diagram(HARD / "brusselator.yaml", "A=0:6", "hopf", math.sqrt(3)),
    Diagram(HARD / "ratio-dependent.yaml", "a=0.5:3", "hopf", 29 / 24),
    Diagram(HARD / "seasonal-seir.yaml", "b=0:0.3", "flip", 0.04543726, 6, YEARLY),
    Diagram(HARD / "closed-sir.yaml", "b=0.00001:0.0005", "branch", 1e-4),
    Solutions(HARD / "threshold-harvest.yaml", 1),
]


@dataclass(frozen=True)
class HardAnalyses:
    about: str
    seconds: float

    def run(self, bench: Bench) -> Iterator[Row]:
        for analysis in [*ANALYSES, levins(bench)]:
            cost = race(bench.repeats, lambda: cost_of(analysis.command(bench)))[0]
            yield limit_row(analysis.scenario.stem, cost, self.seconds)
            error, most = analysis.error(bench), 10.0 ** -analysis.digits
            yield Row("  error", f"{error:.1e}", f"at most {most:.0e}", error <= most)

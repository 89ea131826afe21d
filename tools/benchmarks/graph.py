"""Epidemics on irregular graphs, which are made afresh from a seed."""

import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .bench import HERE, Bench, Command
from .report import Row, at_most, ratio
from .results import error, final_values, peer_values
from .timing import cost_of, race

LINKS_EACH = 45


def write_towns(folder: Path, towns: int) -> Path:
    """Most commuters go to a town with a number near their own, and a few go far. Gives the scenario."""
    random = np.random.default_rng(1)
    sources = np.repeat(np.arange(towns), LINKS_EACH)
    hops = np.ceil(random.lognormal(4, 1.2, sources.size)).astype(int) * random.choice([-1, 1], sources.size)
    links = np.column_stack([sources + 1, (sources + hops) % towns + 1, random.lognormal(0, 1, sources.size)])
    folder.mkdir(exist_ok=True)
    np.savetxt(folder / "links.csv", links, fmt="%d,%d,%.4f", header="from,to,weight", comments="")
    return Path(shutil.copy(HERE / "scenarios" / "towns.yaml", folder))


def run_command(bench: Bench, scenario: Path, result: Path, *settings: str) -> Command:
    return [bench.archipel, "run", scenario, "-o", result, *(word for one in settings for word in ("--set", one))]


@dataclass(frozen=True)
class Towns:
    about: str
    target: float

    def run(self, bench: Bench) -> Iterator[Row]:
        scenario = write_towns(bench.scratch, 3000)
        result, peer_result = bench.scratch / "archipel.h5", bench.scratch / "odeint.f64"
        peer: Command = [bench.peers / "towns_odeint", bench.scratch / "links.csv", "1e-6", peer_result]
        ours, theirs = race(bench.repeats, lambda: cost_of(run_command(bench, scenario, result), result),
                            lambda: cost_of(peer, peer_result))
        yield ours.row("Archipel")
        yield theirs.row("odeint and Eigen")
        values = final_values(result, ("S", "I", "R"))
        accuracy = error(values, peer_values(peer_result, values), 1e-6)
        yield accuracy
        yield ratio("speed against it", theirs.seconds / ours.seconds, self.target, accuracy.met)


@dataclass(frozen=True)
class Growth:
    about: str
    towns: int
    most: float

    def run(self, bench: Bench) -> Iterator[Row]:
        result = bench.scratch / "archipel.h5"
        small, large = (run_command(bench, write_towns(bench.scratch / str(towns), towns), result, f"towns={towns}",
                                    "b=0.3", "p=0.02") for towns in (self.towns, 10 * self.towns))
        few, many = race(bench.repeats, lambda: cost_of(small, result), lambda: cost_of(large, result))
        yield few.row(f"{self.towns:,} towns")
        yield many.row(f"{10 * self.towns:,} towns")
        for label, growth in (("time", many.seconds / few.seconds), ("memory", many.megabytes / few.megabytes)):
            yield at_most(f"growth in {label}", growth, self.most)

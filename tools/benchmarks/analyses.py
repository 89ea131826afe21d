"""The analyses, end to end."""

import json
import re
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from .bench import HERE, Bench, Command
from .report import Row, ratio, skipped
from .timing import Cost, cost_of, output_of, race

SCENARIOS = HERE / "scenarios"


def points_of(command: Command, parameter: str, kind: str) -> list[float]:
    points = json.loads(output_of([*command, "--json"]))["points"]
    return [point["parameters"][parameter] for point in points if point["kind"] == kind]


def error_row(label: str, found: Sequence[float], known: Sequence[float]) -> Row:
    error = max(min((abs(value / fold - 1) for value in found), default=1) for fold in known)
    return Row(label, f"{error:.1e}", "at most 1e-08", error <= 1e-8)


def limit_row(label: str, cost: Cost, seconds: float, megabytes: float = 1000) -> Row:
    return Row(label, cost.row(label).figure, f"under {seconds:g} s and {megabytes:g} MB",
               cost.seconds < seconds and cost.megabytes < megabytes)


def edited(bench: Bench, scenario: str, old: str, new: str) -> Path:
    path = bench.scratch / f"{scenario}.yaml"
    path.write_text((SCENARIOS / path.name).read_text().replace(old, new))
    return path


@dataclass(frozen=True)
class Pinning:
    about: str

    def run(self, bench: Bench) -> Iterator[Row]:
        continuous = edited(bench, "pinning", "pulsed, rate: p, period: 2", "continuous, rate: p")
        for kind, scenario, limit in (("continuous", continuous, 0.01751897639),
                                      ("pulsed", SCENARIOS / "pinning.yaml", 0.01721865847)):
            command: Command = [bench.archipel, "bifurcations", scenario, "--vary", "p=0:0.05"]
            yield limit_row(kind, race(bench.repeats, lambda: cost_of(command))[0], 1)
            yield error_row("error", points_of(command, "p", "fold"), [limit])


@dataclass(frozen=True)
class AgainstAuto:
    """`known` holds values of the parameter at which there are points of this `kind`. Both programs must find them."""

    about: str
    name: str
    vary: str
    kind: str
    known: Sequence[float]

    def run(self, bench: Bench) -> Iterator[Row]:
        if not shutil.which("auto-07p"):
            yield skipped("AUTO-07p", "not installed")
            return
        ours: Command = [bench.archipel, "bifurcations", SCENARIOS / f"{self.name}.yaml", "--vary", self.vary]
        folder = bench.scratch / "auto"
        # Its threads only wait for each other on models this small.
        theirs: Command = ["env", "-C", folder, "OMP_NUM_THREADS=1", "auto-07p", f"{self.name}.auto"]

        def afresh() -> Command:
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            for name in (f"{self.name}.auto", f"{self.name}.f90", "auto_unused.f90"):
                shutil.copy(HERE / "peers" / name, folder)
            return theirs

        our_cost, their_cost = race(bench.repeats, lambda: cost_of(ours), lambda: cost_of(afresh()))
        yield our_cost.row("Archipel")
        yield their_cost.row("AUTO-07p")
        accuracy = error_row("error", points_of(ours, self.vary.split("=")[0], self.kind), self.known)
        yield accuracy
        label = {"fold": "LP", "hopf": "HB"}[self.kind]
        they_found_all = len(re.findall(rf"\b{label}\b", output_of(afresh()))) >= len(self.known)
        yield ratio("speed against it", their_cost.seconds / our_cost.seconds, 1, accuracy.met and they_found_all)


@dataclass(frozen=True)
class LargeEquilibrium:
    about: str

    def run(self, bench: Bench) -> Iterator[Row]:
        for kind in ("continuous", "pulsed"):
            command: Command = [bench.archipel, "equilibria", edited(bench, f"grid-{kind}", "1000, 1000", "100, 100")]
            yield limit_row(kind, cost_of(command), 60)
            found = [one["stability"] for one in json.loads(output_of([*command, "--json"]))["equilibria"]]
            yield Row("found", ", ".join(found), "a stable one", "stable" in found)

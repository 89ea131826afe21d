"""The solvers of chance: against hand-written programs, and against the number of patches."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from . import machine
from .bench import HERE, Bench, Command
from .report import Row, ratio
from .results import Array, final_values, peer_values
from .timing import Cost, cost_of, race


def agreement(values: Array, reference: Array) -> Row:
    """The two have different random numbers, so only their means and mean squares can be compared."""
    ours, theirs = np.hstack([values, values**2]), np.hstack([reference, reference**2])
    error = np.sqrt((ours.var(axis=0) + theirs.var(axis=0)) / len(ours))
    most = float(np.max(np.abs(ours.mean(axis=0) - theirs.mean(axis=0)) / np.maximum(error, 1e-300)))
    return Row("moments", f"within {most:.1f} standard errors", "within 5", most < 5)


@dataclass(frozen=True)
class AgainstMersenne:
    about: str
    scenario: str
    peer: str  # A program of peers/ with its arguments, to which the result's path is added.
    target: float
    target_without_avx512: float
    states: tuple[str, ...] = ("x",)
    options: tuple[str, ...] = ()

    def run(self, bench: Bench) -> Iterator[Row]:
        result, peer_result = bench.scratch / "archipel.h5", bench.scratch / "peer.f64"
        program, *arguments = self.peer.split()
        ours, theirs = race(bench.repeats,
                            lambda: cost_of(bench.run_command(self.scenario, result, *self.options), result),
                            lambda: cost_of([bench.peers / program, *arguments, peer_result], peer_result))
        yield ours.row("Archipel")
        yield theirs.row("std::mt19937_64")
        values = final_values(result, self.states)
        accuracy = agreement(values, peer_values(peer_result, values))
        yield accuracy
        target = self.target if machine.has_avx512() else self.target_without_avx512
        yield ratio("speed against it", theirs.seconds / ours.seconds, target, accuracy.met)


@dataclass(frozen=True)
class TauLeap:
    """Few individuals are drawn by inversion and many by rejection, so each size is a race of its own."""

    about: str
    scenario: str  # An SIR epidemic, with the parameter `size`.
    peer: str  # As above, but the size is added too.
    target: float
    sizes: tuple[int, ...] = (100, 1000, 1_000_000)

    def run(self, bench: Bench) -> Iterator[Row]:
        for size in self.sizes:
            yield Row("individuals", f"{size:,} in a patch")
            yield from AgainstMersenne(self.about, self.scenario, f"{self.peer} {size}", self.target, self.target,
                                       states=("S", "I", "R"), options=("--set", f"size={size}")).run(bench)


WATCHES = {
    "time_max of a sum": "measures: {peak: time_max(patch_sum(x))}",
    "time_max by patch": "measures: {peak: time_max(x)}",
    "time_mean by patch": "measures: {mean: time_mean(x)}",
    "when, with stop": "events: {when: patch_sum(x) == 0, stop: true}",
}


@dataclass(frozen=True)
class CostOfAnEvent:
    about: str
    scenario: str  # With the parameters `n`, the number of patches, and `events`.
    patches: tuple[int, ...]
    events: int
    watched_patches: int = 50_000
    most_for_watching: float = 2

    def run(self, bench: Bench) -> Iterator[Row]:
        each = self.seconds_each(bench, [("", patches) for patches in self.patches])
        for patches, seconds in zip(self.patches, each):
            growth, allowed = seconds / each[0], math.log(patches) / math.log(self.patches[0])
            yield Row(f"{patches:,} patches", f"{1e9 * seconds:.0f} ns, {growth:.2f}x",
                      f"at most {allowed:.2g}x" if allowed > 1 else "", growth <= allowed)

        plain, *watched = self.seconds_each(bench, [(line, self.watched_patches) for line in ("", *WATCHES.values())])
        yield Row(f"{self.watched_patches:,} patches", f"{1e9 * plain:.0f} ns")
        for label, seconds in zip(WATCHES, watched):
            yield Row(label, f"{1e9 * seconds:.0f} ns, {seconds / plain:.2f}x", f"at most {self.most_for_watching:g}x",
                      seconds / plain <= self.most_for_watching)

    def seconds_each(self, bench: Bench, variants: list[tuple[str, int]]) -> list[float]:
        """A variant is a line to add to the scenario, and a number of patches."""
        scenario, result = bench.scratch / "events.yaml", bench.scratch / "archipel.h5"

        def cost(line: str, patches: int, events: int) -> Cost:
            scenario.write_text((HERE / "scenarios" / f"{self.scenario}.yaml").read_text() + line)
            command: Command = [bench.archipel, "run", scenario, "-o", result]
            return cost_of([*command, "--set", f"n={patches}", "--set", f"events={events}"], result)

        costs = race(bench.repeats, *(partial(cost, *one, events) for one in variants for events in (self.events, 1)))
        return [(long.seconds - empty.seconds) / self.events for long, empty in zip(costs[::2], costs[1::2])]

"""The solvers of chance: against hand-written programs, and against the number of patches."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from . import machine
from .bench import Bench
from .report import Row, ratio
from .results import Array, final_values, peer_values
from .timing import Cost, cost_of, race


def agreement(values: Array, reference: Array) -> Row:
    """The two have different random numbers, so only their means and mean squares can be compared."""
    ours, theirs = np.hstack([values, values**2]), np.hstack([reference, reference**2])
    error = np.sqrt((ours.var(axis=0) + theirs.var(axis=0)) / len(ours))
    most = float(np.max(np.abs(ours.mean(axis=0) - theirs.mean(axis=0)) / error))
    return Row("moments", f"within {most:.1f} standard errors", "within 5", most < 5)


@dataclass(frozen=True)
class AgainstMersenne:
    about: str
    scenario: str
    peer: str  # A program of peers/ with its arguments, to which the result's path is added.
    target: float
    target_without_avx512: float
    states: tuple[str, ...] = ("x",)

    def run(self, bench: Bench) -> Iterator[Row]:
        result, peer_result = bench.scratch / "archipel.h5", bench.scratch / "peer.f64"
        program, *arguments = self.peer.split()
        ours, theirs = race(bench.repeats,
                            lambda: cost_of(bench.run_command(self.scenario, result), result),
                            lambda: cost_of([bench.peers / program, *arguments, peer_result], peer_result))
        yield ours.row("Archipel")
        yield theirs.row("std::mt19937_64")
        values = final_values(result, self.states)
        accuracy = agreement(values, peer_values(peer_result, values))
        yield accuracy
        target = self.target if machine.has_avx512() else self.target_without_avx512
        yield ratio("speed against it", theirs.seconds / ours.seconds, target, accuracy.met)


@dataclass(frozen=True)
class CostOfAnEvent:
    about: str
    scenario: str  # With the parameters `n`, the number of patches, and `events`.
    patches: tuple[int, ...]
    events: int

    def run(self, bench: Bench) -> Iterator[Row]:
        result = bench.scratch / "archipel.h5"

        def cost(patches: int, events: int) -> Cost:
            words = ("--set", f"n={patches}", "--set", f"events={events}")
            return cost_of(bench.run_command(self.scenario, result, *words), result)

        costs = race(bench.repeats, *(partial(cost, n, events) for n in self.patches for events in (self.events, 1)))
        each = [(long.seconds - empty.seconds) / self.events for long, empty in zip(costs[::2], costs[1::2])]
        for patches, seconds in zip(self.patches, each):
            growth, allowed = seconds / each[0], math.log(patches) / math.log(self.patches[0])
            yield Row(f"{patches:,} patches", f"{1e9 * seconds:.0f} ns, {growth:.2f}x",
                      f"at most {allowed:.2g}x" if allowed > 1 else "", growth <= allowed)

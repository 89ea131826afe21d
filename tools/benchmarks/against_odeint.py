"""A scenario against a hand-written program that does the same work."""

from collections.abc import Iterator
from dataclasses import dataclass

from . import machine
from .bench import Bench
from .heyoka import Heyoka
from .report import Row, ratio
from .results import error, final_values, peer_values
from .scripts import Scripted
from .timing import cost_of, output_of, race, steps_of


@dataclass(frozen=True)
class AgainstOdeint:
    about: str
    scenario: str
    peer: str  # A program of peers/ with its arguments, to which the tolerance and the result's path are added.
    rtol: float  # As in the scenario.
    target: float
    target_without_avx512: float
    states: tuple[str, ...] = ("x",)
    megabytes: float | None = None  # The most memory that Archipel may take.
    bytes_per_step: float | None = None  # What a step moves to and from memory, for the share of its bandwidth.
    scripted: Scripted | None = None
    heyoka: Heyoka | None = None
    library: str = "odeint"  # What the program is written with.
    scale: float = 1  # The usual size of a value.

    def run(self, bench: Bench) -> Iterator[Row]:
        result, peer_result = bench.scratch / "archipel.h5", bench.scratch / "peer.f64"
        ours, theirs = race(bench.repeats,
                            lambda: cost_of(bench.run_command(self.scenario, result), result),
                            lambda: cost_of(bench.peer_command(self.peer, self.rtol, peer_result), peer_result))
        yield ours.row("Archipel")
        yield theirs.row(self.library)

        values = final_values(result, self.states)
        reference = peer_values(peer_result, values)
        accuracy = error(values, reference, self.rtol, self.scale)
        yield accuracy
        target = self.target if machine.has_avx512() else self.target_without_avx512
        yield ratio(f"speed against {self.library}", theirs.seconds / ours.seconds, target, accuracy.met)
        if self.megabytes:
            yield Row("peak memory", f"{ours.megabytes:.0f} MB", f"under {self.megabytes:g} MB",
                      ours.megabytes < self.megabytes)
        if self.bytes_per_step:
            steps = steps_of(bench.run_command(self.scenario, result), result)
            yield bandwidth(self.bytes_per_step * steps / ours.seconds, bench)
        if self.heyoka:
            yield from self.heyoka.run(bench, bench.run_command(self.scenario, result), result, reference, self.rtol)
        if self.scripted and bench.scripts:
            yield from self.scripted.run(bench, result, ours.seconds, reference, self.rtol)


def bandwidth(reached: float, bench: Bench) -> Row:
    most = float(output_of([bench.peers / "triad"]))
    return Row("memory bandwidth", f"{reached / 1e9:.1f} of {most / 1e9:.0f} GB/s, {reached / most:.0%}")

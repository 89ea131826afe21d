"""R0, the growth rate and the shares in a landscape, against SciPy's sparse eigenvalue solver."""

import json
import sys
from collections.abc import Iterator
from dataclasses import dataclass

from .analyses import SCENARIOS, limit_row
from .bench import HERE, Bench, Command
from .report import Row, ratio, skipped
from .scripts import IMPORT_SCIPY
from .timing import cost_of, output_of, race, succeeds

MOST_DIFFERENCE = 1e-6  # SciPy works to 1e-8, and its eigenvectors have fewer digits than its eigenvalues.
WORDS = {"seasonal": ["--set", "season=1 + 0.4*cos(2*pi*t/365)", "--period", "365"]}
EVENTS = {"pulsed": "events: {every: 30, set: {I: I/2}}\n"}


@dataclass(frozen=True)
class Invasion:
    """Both programs get a grid with this `side`. Archipel alone also gets a larger one."""

    about: str
    kind: str
    side: int
    target: float
    large_side: int = 317  # The least that gives 100,000 patches.
    most_seconds: float = 60

    def command(self, bench: Bench, side: int) -> Command:
        path = bench.scratch / "invasion.yaml"
        path.write_text((SCENARIOS / path.name).read_text() + EVENTS.get(self.kind, ""))
        return [bench.archipel, "invasion", path, "--of", "E,I", "--set", f"side={side}", *WORDS.get(self.kind, [])]

    def run(self, bench: Bench) -> Iterator[Row]:
        if self.side < self.large_side:
            cost = cost_of(self.command(bench, self.large_side))
            yield limit_row(f"{self.large_side**2:,} patches", cost, self.most_seconds)
        if not succeeds(IMPORT_SCIPY):
            yield skipped("SciPy", "not installed")
            return
        command = self.command(bench, self.side)
        script: Command = [sys.executable, HERE / "peers" / "invasion_scipy.py", str(self.side), self.kind]
        ours, theirs = race(bench.repeats, lambda: cost_of(command), lambda: cost_of(script))
        yield ours.row(f"{self.side**2:,} patches")
        yield theirs.row("SciPy eigs")
        [found] = json.loads(output_of([*command, "--json"]))["invasions"]
        values = found["growth_rate"], found["r0"], max(found["patch_shares"])
        difference = max(abs(value / float(word) - 1) for value, word in zip(values, output_of(script).split()))
        agrees = difference <= MOST_DIFFERENCE
        yield Row("difference", f"{difference:.1e}", f"at most {MOST_DIFFERENCE:g}", agrees)
        yield ratio("speed against it", theirs.seconds / ours.seconds, self.target, agrees)

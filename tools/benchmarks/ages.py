"""One epidemic with a dense matrix of contacts, against a whole SciPy process."""

import shutil
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .bench import HERE, Bench, Command
from .report import Row, ratio, skipped
from .results import error, final_values, peer_values
from .scripts import IMPORT_SCIPY
from .timing import cost_of, race, succeeds

AGES = 85
PEOPLE_OF_AN_AGE = 1e5
RTOL = 1e-8  # Archipel's default. SciPy takes a tenth of it to end within it.


def write_contacts(path: Path) -> None:
    """Made-up daily contacts: most with one's own age, some a generation apart, and a few with every age."""
    ages = np.arange(AGES)
    apart = np.abs(ages[:, None] - ages)
    contacts = np.exp(-apart / 3) + 0.2 * np.exp(-((apart - 30) / 6)**2) + 0.06
    np.savetxt(path, contacts * np.random.default_rng(1).lognormal(0, 0.3, contacts.shape), fmt="%.8f", delimiter=",")


@dataclass(frozen=True)
class Ages:
    about: str
    target: float

    def run(self, bench: Bench) -> Iterator[Row]:
        if not succeeds(IMPORT_SCIPY):
            yield skipped("SciPy", "not installed")
            return
        contacts, result, peer_result = (bench.scratch / name for name in ("contacts.csv", "archipel.h5", "scipy.f64"))
        write_contacts(contacts)
        scenario = shutil.copy(HERE / "scenarios" / "ages-85.yaml", bench.scratch)
        script: Command = [sys.executable, HERE / "peers" / "ages_scipy.py", contacts, str(RTOL / 10), peer_result]
        ours, theirs = race(bench.repeats, lambda: cost_of([bench.archipel, "run", scenario, "-o", result], result),
                            lambda: cost_of(script, peer_result))
        yield ours.row("Archipel")
        yield theirs.row("SciPy DOP853")
        values = final_values(result, ["R"])
        accuracy = error(values, peer_values(peer_result, values), RTOL, PEOPLE_OF_AN_AGE)
        yield accuracy
        yield ratio("speed against it", theirs.seconds / ours.seconds, self.target, accuracy.met)

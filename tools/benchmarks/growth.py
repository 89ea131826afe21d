"""Models at ten times their size. Each is made afresh, and has measures whose values are known."""

import json
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from .bench import Bench, Command
from .report import Row, at_most
from .results import measure
from .timing import cost_of, race

MOST_SECONDS = 120  # A run is stopped after this long, which fails its case.
MOST_ERROR = 1e-6


@dataclass(frozen=True)
class Model:
    keys: dict[str, object]  # Those of the scenario, but for its time.
    end: float
    answers: dict[str, float]  # By measure.
    soonest_end: float = 1e-6  # A run that ends here does nothing but start.


def species(count: int, folder: Path) -> Model:
    """Competitors with a dense matrix, whose rates of growth make 1 the stable density of each."""
    effects = -np.random.default_rng(1).uniform(0, 1 / count, (count, count)) - np.eye(count)
    np.savetxt(folder / "effects.csv", effects, delimiter=",")
    keys: dict[str, object] = {
        "model": "generalised-lotka-volterra", "species": {"count": count},
        "parameters": {"r": {"species": (-effects.sum(axis=1)).tolist()}, "b": {"matrix": "effects.csv"}},
        "initial": {"N": f"0.1 + species.index/{count}"}, "measures": {"total": "final(species_sum(N))"}}
    return Model(keys, 100, {"total": count})


def events(count: int, _: Path) -> Model:
    """Logistic growth from 1 to 100 passes each threshold once, and each event adds up the time at which it does."""
    levels = np.linspace(2, 98, count)
    keys: dict[str, object] = {
        "model": "logistic", "parameters": {"r": 0.5, "K": 100, "times": 0}, "initial": {"x": 1},
        "events": [{"when": f"x > {level}", "set": {"times": "times + t"}} for level in levels],
        "measures": {"total": "final(times)"}}
    return Model(keys, 30, {"total": float(np.log(99 * levels / (100 - levels)).sum() / 0.5)})


def measures(count: int, _: Path) -> Model:
    """Extremes, means and first times of x = sin(t) and y = cos(t), over ten periods."""
    formulas, answers = {}, {}
    for i in range(count):
        a = 0.9 * (i + 1) / count
        formulas[f"m{i}"], answers[f"m{i}"] = (
            (f"time_max(x + {a}*y)", math.hypot(1, a)), (f"time_min(x - {a}*y)", -math.hypot(1, a)),
            (f"time_mean((x + {a})^2)", 0.5 + a**2), (f"first_time(x > {a})", math.asin(a)))[i % 4]
    keys: dict[str, object] = {"model": {"derivatives": {"x": "y", "y": "-x"}, "signed": ["x", "y"]},
                               "initial": {"x": 0, "y": 1}, "measures": formulas}
    return Model(keys, 20 * math.pi, answers)


def flows(count: int, _: Path) -> Model:
    """Individuals move both ways round a ring of compartments, one at a time, and none is lost."""
    names = [f"x{i}" for i in range(count // 2)]
    moves = [{"from": name, "to": names[(i + step) % len(names)], "rate": f"{rate + i / count}*{name}"}
             for i, name in enumerate(names) for step, rate in ((1, 1), (-1, 0.5))]
    # A sum of sums, because an expression may be nested only so deeply.
    total = " + ".join(f"({' + '.join(names[i:i + 25])})" for i in range(0, len(names), 25))
    keys: dict[str, object] = {"model": {"flows": moves}, "initial": dict.fromkeys(names, 10), "seed": 1,
                               "solver": {"method": "exact"}, "measures": {"total": f"final({total})"}}
    return Model(keys, 50, {"total": 10 * len(names)})


def stages(count: int, folder: Path) -> Model:
    """A Leslie matrix, in which all but the youngest tenth breed."""
    steps = 2000
    matrix = np.diag(1 - np.linspace(0.5, 2, count - 1) / count, k=-1)
    matrix[0, count // 10:] = np.linspace(2.5, 1.5, count - count // 10) / count
    np.savetxt(folder / "leslie.csv", matrix, fmt="%.17g", delimiter=",")
    numbers = np.ones(count)
    for _ in range(steps):
        numbers = np.concatenate(([matrix[0] @ numbers], matrix.diagonal(-1) * numbers[:-1]))
    keys: dict[str, object] = {"model": {"matrix": "leslie.csv"}, "initial": {f"n{i + 1}": 1 for i in range(count)},
                               "measures": {"newborn": "final(n1)"}}
    return Model(keys, steps, {"newborn": numbers[0]}, soonest_end=1)


def thresholds(count: int, _: Path) -> Model:
    """Each patch of a ring is halved whenever it passes a threshold, which it does at times of its own."""
    keys: dict[str, object] = {
        "model": "logistic", "parameters": {"r": 0.5, "K": 100, "culls": 0}, "patches": {"ring": count},
        "migration": [{"kind": "pulsed", "rate": 0.02, "period": 2}],
        "initial": {"x": f"5 + 50*mod({(math.sqrt(5) - 1) / 2}*patch.index, 1)"},
        "events": [{"when": "x > 60", "set": {"x": "x/2", "culls": "culls + 1"}}],
        "measures": {"culled": "final(patch_sum(culls > 0))"}}
    return Model(keys, 10, {"culled": count})


def command_for(bench: Bench, model: Model, end: float, scenario: Path) -> Command:
    scenario.write_text(json.dumps({**model.keys, "time": {"end": end}, "record": {"at": "end"}}, indent=1))
    return ["timeout", "--kill-after=5", str(MOST_SECONDS), bench.archipel, "run", scenario, "-o",
            scenario.with_suffix(".h5")]


@dataclass(frozen=True)
class GrowthOfModel:
    about: str
    model: Callable[[int, Path], Model]
    size: int  # The smaller one.
    most: float = 12
    most_seconds_to_start: float = 2

    def run(self, bench: Bench) -> Iterator[Row]:
        sizes = (self.size, 10 * self.size)
        folders = [bench.scratch / str(size) for size in sizes]
        models, contenders = [], []
        for size, folder in zip(sizes, folders):
            folder.mkdir()
            models.append(model := self.model(size, folder))
            for name, end in (("whole", model.end), ("start", model.soonest_end)):
                command = command_for(bench, model, end, folder / f"{name}.yaml")
                contenders.append(partial(cost_of, command, folder / f"{name}.h5"))
        costs = race(bench.repeats, *contenders)
        wholes, starts = costs[::2], costs[1::2]
        for size, whole, start in zip(sizes, wholes, starts):
            yield Row(f"{size:,}", f"{whole.seconds:.3f} s, {whole.megabytes:.0f} MB; starts in {start.seconds:.3f} s",
                      f"starts within {self.most_seconds_to_start:g} s", start.seconds <= self.most_seconds_to_start)
        worst = np.max([abs(measure(folder / "whole.h5", name) / answer - 1)
                        for model, folder in zip(models, folders) for name, answer in model.answers.items()])
        yield Row("error", f"all within {worst:.1e}", f"all within {MOST_ERROR:.0e}", bool(worst <= MOST_ERROR))
        yield at_most("growth in time", wholes[1].seconds / wholes[0].seconds, self.most)

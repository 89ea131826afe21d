"""Results with known contents."""
import io
from pathlib import Path

import h5netcdf
import h5py
import numpy as np
import pandas

SAMPLE = Path(__file__).parent / "format-1" / "sample.h5"
PATCHES = ["Bodie", "Île verte", "=1+1"]

# With a = 0 the run fails at t = 1, with a = 1 it is stopped, with a = 2 it blows up at π/2, and else x = a t.
ENDINGS = """
    model: {derivatives: {x: "if(a == 0, sqrt(1 - t), if(a == 2, 1 + x^2, a))"}}
    initial: {x: 0}
    time: {end: 4}
    events: [{when: a == 1 and t > 2.5, stop: true}]
    sweep: {a: [0, 1, 2, 3, 4, 5]}
    record: {every: 1}
    measures: {reached: final(x), far: final(x) > 13, arrival: first_time(x > 14)}
    """


def sample_value(speed, period, m, t, size):
    return 10 * size * np.exp(-m * speed * t) * 0.5**(t // period)


def result_of(archipel, scenario, status=0, name="result.h5"):
    """Runs a scenario without reading what it wrote."""
    path = scenario if isinstance(scenario, Path) else archipel.write("scenario.yaml", scenario)
    archipel.call("run", path, "-o", name, status=status)
    return archipel.folder / name


def table(archipel, *words):
    return pandas.read_csv(io.StringIO(archipel.call(*words).stdout), float_precision="round_trip")


def write_result(path, coordinates, variables, **attributes):
    """A result that another library wrote. Each variable is its dimensions, its values and any attributes."""
    with h5netcdf.File(path, "w") as file:
        file.attrs.update({"format_version": np.int32(1), **attributes})
        file.dimensions = {name: len(labels) for name, labels in coordinates.items()}
        for name, labels in coordinates.items():
            labels = np.asarray(labels)
            text = h5py.string_dtype() if labels.dtype.kind == "U" else None
            file.create_variable(name, (name,), text, data=labels.astype(text or labels.dtype))
        for name, (dimensions, values, *extra) in variables.items():
            file.create_variable(name, tuple(dimensions.split()), data=np.asarray(values)).attrs.update(*extra or [{}])
    return path


def all_ok(dimensions, *shape):
    return dimensions, np.zeros(shape, np.int8), {"flag_meanings": "ok stopped blow_up failed pending"}


YES_OR_NO = {"formula": "final(x) < 1", "flag_meanings": "no yes"}

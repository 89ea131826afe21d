"""Reads results and compares their values."""

from collections.abc import Sequence
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

from .bench import Failure
from .report import Row

Array = NDArray[np.float64]


def final_values(result: Path, states: Sequence[str]) -> Array:
    """A row for each run, which holds each state in each patch."""
    with h5py.File(result, "r") as file:
        finals = [file[state][..., -1, :] for state in states]
    return np.hstack([values.reshape(-1, values.shape[-1]) for values in finals])


def swept_values(result: Path, axes: Sequence[str]) -> Array:
    """A row for each run, which holds its value on each axis."""
    with h5py.File(result, "r") as file:
        grids = np.meshgrid(*(file[axis][:] for axis in axes), indexing="ij")
    return np.column_stack([grid.ravel() for grid in grids])


def measure(result: Path, name: str) -> float:
    """Of a single run, where it has one value."""
    with h5py.File(result, "r") as file:
        return float(file[name][...].item())


def is_filled(result: Path, state: str) -> bool:
    with h5py.File(result, "r") as file:
        return all(np.isfinite(part).all() for part in file[state])


def peer_values(result: Path, like: Array) -> Array:
    values = np.fromfile(result)
    if values.size != like.size:
        raise Failure(f"{result.name} holds {values.size} values, and Archipel's result {like.size}")
    return values.reshape(like.shape)


def error(values: Array, reference: Array, rtol: float, scale: float = 1) -> Row:
    """The differences are shares of `scale`, which is the usual size of a value."""
    differences = np.nan_to_num(np.abs(values - reference) / scale, nan=np.inf, posinf=np.inf).ravel()
    most = np.sort(differences)[int(np.ceil(0.99 * differences.size)) - 1]
    return Row("error", f"99% within {most:.1e}, all within {differences.max():.1e}", f"99% within {10 * rtol:.0e}",
               bool(most <= 10 * rtol))

"""Prints a case's figures, and holds them against its targets."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    label: str
    figure: str
    target: str = ""
    met: bool = True


def ratio(label: str, value: float, at_least: float, counts: bool = True) -> Row:
    """`counts` says whether the values that were computed in the time are right."""
    note = "" if counts else ", which does not count"
    return Row(label, f"{value:.2f}x{note}", f"at least {at_least:g}x", counts and value >= at_least)


def at_most(label: str, value: float, most: float) -> Row:
    return Row(label, f"{value:.2f}x", f"at most {most:g}x", value <= most)


def skipped(label: str, reason: str) -> Row:
    return Row(label, f"skipped: {reason}")


def show(rows: Iterable[Row]) -> bool:
    """Prints each row as it comes. Returns whether all met their targets."""
    met = True
    for row in rows:
        verdict = f"{'met' if row.met else 'MISSED'}: {row.target}" if row.target else ""
        print(f"  {row.label:<21} {row.figure:<46}  {verdict}".rstrip(), flush=True)
        met = met and row.met
    return met

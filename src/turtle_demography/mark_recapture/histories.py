"""Encounter histories, tallied."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from turtle_demography.arrays import Floats, Integers
from turtle_demography.errors import InputError, suggestion

ENCOUNTERS = ("live_dead", "live")
FOUND_DEAD, RESIGHTED = 1, 2
MAX_OCCASIONS = 100
MAX_GROUPS = 50


@dataclass(frozen=True, eq=False)
class Histories:
    """Distinct histories, a row each, with a column for each occasion.

    `live` is MARK's L. `between` is its D, for the interval after the occasion: 1 is found dead
    and 2 is resighted alive. `lost` animals were not released after their last encounter.
    `years` is the length of each interval.
    """

    live: Integers
    between: Integers
    group: Integers
    lost: Integers
    frequency: Integers
    groups: tuple[str, ...]
    years: Floats
    live_only: bool

    @property
    def occasions(self) -> int:
        return int(self.live.shape[1])

    @property
    def animals(self) -> int:
        return int(self.frequency.sum())

    @property
    def sample_size(self) -> int:
        """MARK's n: every capture, less those of the last occasion for live-only data."""
        return int(self.frequency @ self.live[:, : self.occasions - self.live_only].sum(axis=1))

    @cached_property
    def first_capture(self) -> Integers:
        return np.asarray(self.live.argmax(axis=1))

    @cached_property
    def last_encounter(self) -> Integers:
        """The last occasion on which, or after which, the animal was encountered."""
        seen = (self.live + self.between) > 0
        return np.asarray(self.occasions - 1 - seen[:, ::-1].argmax(axis=1))

    def with_intervals(self, years: Sequence[float]) -> "Histories":
        """The same histories with intervals of these lengths, in years."""
        wanted = self.occasions - self.live_only
        if len(years) != wanted or min(years) <= 0:
            which = "between occasions" if self.live_only else "one after each occasion"
            raise InputError(
                f"intervals has {len(years)} lengths. Give {wanted} positive ones, {which}."
            )
        return replace(self, years=np.array([*years, 1.0][: self.occasions]))

    def strings(self) -> list[str]:
        """Each history as MARK writes it."""
        pairs = np.stack([self.live, self.between], axis=2).reshape(len(self.live), -1)
        return ["".join(map(str, row)) for row in (self.live if self.live_only else pairs)]

    def to_inp(self) -> str:
        """The text of a MARK .inp file."""
        counts = np.eye(len(self.groups), dtype=int)[self.group]
        counts *= (self.frequency * (1 - 2 * self.lost))[:, None]
        rows = zip(self.strings(), counts, strict=True)
        return "".join(f"{history} {' '.join(map(str, row))};\n" for history, row in rows)

    def summary(self) -> pd.DataFrame:
        """Animals newly marked, recaptured, resighted and found dead, by occasion."""
        marked = np.bincount(self.first_capture, self.frequency, self.occasions).astype(int)
        counts = {"marked": marked, "recaptured": self.frequency @ self.live - marked}
        if not self.live_only:
            counts["resighted"] = self.frequency @ (self.between == RESIGHTED)
            counts["found_dead"] = self.frequency @ (self.between == FOUND_DEAD)
        return pd.DataFrame(counts, pd.RangeIndex(1, self.occasions + 1, name="occasion"))


def tally(
    live: Integers,
    between: Integers,
    group: Integers,
    frequency: Integers,
    groups: tuple[str, ...],
    live_only: bool = False,
) -> Histories:
    """Count identical histories once. A negative frequency is a loss on capture."""
    rows = np.column_stack([group, frequency < 0, live, between]).astype(np.int8)[frequency != 0]
    # Rows compared as strings of bytes sort many times faster than with unique(axis=0).
    keys = np.ascontiguousarray(rows).view(f"V{rows.shape[1]}").ravel()
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    distinct, occasions = rows[first].astype(np.int64), live.shape[1]
    return Histories(
        live=distinct[:, 2 : 2 + occasions],
        between=distinct[:, 2 + occasions :],
        group=distinct[:, 0],
        lost=distinct[:, 1],
        frequency=np.bincount(which, np.abs(frequency[frequency != 0])).astype(np.int64),
        groups=groups,
        years=np.ones(occasions),
        live_only=live_only,
    )


def parse_histories(
    strings: Sequence[str],
    frequencies: ArrayLike,
    encounters: str = "live_dead",
    groups: Sequence[str] | None = None,
    places: Sequence[str] | None = None,
) -> Histories:
    """Histories from MARK's strings, with a column of `frequencies` for each group.

    `places` says where each string came from, for error messages.
    """
    if encounters not in ENCOUNTERS:
        raise InputError(f"encounters is '{encounters}'. {suggestion(encounters, ENCOUNTERS)}")
    live_only = encounters == "live"
    first_place = {history: index for index, history in reversed(list(enumerate(strings)))}
    for history, index in sorted(first_place.items(), key=lambda item: item[1]):
        if problem := _problem(history, len(strings[0]), live_only):
            place = places[index] if places else f"History {index + 1}"
            raise InputError(f"{place}: '{history[:60]}' {problem}")
    counts = np.asarray(frequencies, dtype=np.int64).reshape(len(strings), -1)
    if counts.shape[1] > MAX_GROUPS:
        raise InputError(f"There are {counts.shape[1]} groups, and the limit is {MAX_GROUPS}.")
    if not counts.any():
        raise InputError(f"{places[0] + ': every' if places else 'Every'} frequency is zero.")
    row, group = np.nonzero(counts)
    codes = np.frombuffer("".join(strings).encode(), np.uint8).reshape(len(strings), -1)[row] - 48
    live, between = (codes, np.zeros_like(codes)) if live_only else (codes[:, ::2], codes[:, 1::2])
    names = tuple(groups or (f"group {n + 1}" for n in range(counts.shape[1])))
    return tally(live.astype(int), between.astype(int), group, counts[row, group], names, live_only)


def _problem(history: str, length: int, live_only: bool) -> str | None:
    if_live = "If these are live recaptures only, set encounters to live."
    live, between = (history, "") if live_only else (history[::2], history[1::2])
    if len(history) != length:
        return f"has {len(history)} characters, but the first history has {length}. Correct one."
    if unknown := sorted((set(live) - set("01")) | (set(between) - set("012"))):
        allowed = "0 and 1" if live_only else "0 or 1 for L, and 0, 1 or 2 for D"
        if unknown[0] == ".":
            kind = "Dots mark unsurveyed occasions, as in MARK's occupancy data"
        elif live_only and unknown == ["2"]:
            kind = "It may be LDLD data (set encounters to live_dead), or multi-state data"
        else:
            kind = "It may be MARK's multi-state data, which is not supported"
        return f"has the unknown symbol '{unknown[0]}'. {kind}. Use {allowed}."
    if not live_only and length % 2:
        return f"has an odd length, {length}, so it is not in LD pairs. {if_live}"
    if not 2 <= len(live) <= MAX_OCCASIONS:
        return f"has {len(live)} occasions. From 2 to {MAX_OCCASIONS} are allowed."
    if "1" not in live:
        return "is of an animal that was never released: no L is 1. Remove or correct it."
    if between[: live.index("1")].strip("0"):
        return f"has an encounter before the animal was first released. {if_live}"
    if "1" in between and history[2 * between.index("1") + 2 :].strip("0"):
        return f"has an encounter after a death. Correct it. {if_live}"
    return None

"""Histories and a design as the data of stan/barker.stan, cjs.stan and multistate.stan."""

from typing import Any

import numpy as np

from turtle_demography.arrays import Flags, Floats, Integers
from turtle_demography.mark_recapture.design import Design
from turtle_demography.mark_recapture.histories import Histories, distinct_rows
from turtle_demography.mark_recapture.m_array import releases
from turtle_demography.mark_recapture.notation import MULTISTATE, PARAMETERS


def stan_name(rate: str) -> str:
    return rate.replace("'", "_prime")


def plain_barker_data(histories: Histories, design: Design) -> dict[str, Any]:
    stretches, frequency = _stretches(histories, design)
    used, cell = np.unique(stretches.pop("cell"), return_inverse=True)
    return {
        "K": histories.occasions,
        "H": frequency.size,
        "frequency": frequency,
        **stretches,
        "C": used.size,
        "cell": cell.reshape(frequency.size, -1) + 1,
        "emigration_is_random": int(design.model.structures["F'"].follows_f),
    } | _matrices(histories, design, PARAMETERS, used)


def _stretches(histories: Histories, design: Design) -> tuple[dict[str, Integers], Floats]:
    """The distinct pieces of history from a capture to the next or to the end, and their counts."""
    row, release = np.nonzero(histories.live)
    is_last, next_capture = np.append(row[1:] != row[:-1], True), np.roll(release, -1) + 1
    last_occasion, last_interval = (ends[row] for ends in ends_of_study(histories))
    ends = {
        "release": release + 1,
        "last_encounter": np.where(is_last, histories.last_encounter[row] + 1, next_capture),
        "last_occasion": np.where(is_last, last_occasion, next_capture),
        "last_interval": np.where(is_last, last_interval, next_capture - 1),
    }
    time = np.arange(histories.occasions)
    within = (release[:, None] <= time) & (time < ends["last_interval"][:, None])
    reports = histories.between.astype(np.int8)[row] * within
    cells = cells_passed(histories, design)
    places = np.column_stack([cells[row, release], *ends.values()]).astype(np.int32)
    first, which = distinct_rows(np.hstack([places, reports]))
    stretches = {name: values[first] for name, values in ends.items()}
    is_captured = (time == release[first, None]) | (time + 1 == next_capture[first, None])
    stretches |= {
        "L": histories.live[row[first]] * is_captured,
        "D": reports[first],
        "cell": cells[row[first]] * within[first],
    }
    return stretches, np.bincount(which, histories.frequency[row]).astype(float)


def cjs_data(histories: Histories, design: Design) -> dict[str, Any]:
    classes, ages, occasions = design.shape
    cell, interval = cells_passed(histories, design)[:, :-1], np.arange(occasions - 1)
    first, last = histories.first_capture[:, None], histories.last_encounter[:, None]
    alive, caught = (first <= interval) & (interval < last), histories.live[:, 1:] == 1
    listed = np.arange(classes * ages * occasions).reshape(-1, occasions)[:, :-1].T.ravel()

    def total(where: Flags) -> Any:
        animals = (where * histories.frequency[:, None]).ravel()
        return np.bincount(cell.ravel(), animals, classes * ages * occasions)[listed]

    return {
        "T": occasions - 1,
        "G": classes * ages,
        "older": np.arange(classes * ages) + 1 + np.tile(np.arange(ages) < ages - 1, classes),
        "caught": total(alive & caught),
        "missed": total(alive & ~caught),
        "never_seen_again": total((interval == last) & (histories.lost[:, None] == 0)),
    } | _matrices(histories, design, ("S", "p"), listed)


def multistate_data(histories: Histories, design: Design) -> dict[str, Any]:
    assert histories.state is not None
    states, intervals = len(histories.states), histories.occasions - 1
    row, occasion, next_occasion = releases(histories)
    passed = cells_passed(histories, design)[:, :-1]
    _, first, cohort = np.unique(passed[row, occasion], return_index=True, return_inverse=True)
    start, animals = histories.state[row, occasion] - 1, histories.frequency[row]
    again = next_occasion > 0

    next_caught = np.zeros((first.size, intervals, states, states))
    where = cohort, next_occasion - 1, start, histories.state[row, next_occasion] - 1
    np.add.at(next_caught, tuple(each[again] for each in where), animals[again])
    never_seen_again = np.zeros((first.size, states))
    np.add.at(never_seen_again, (cohort[~again], start[~again]), animals[~again])
    used, cell = np.unique(passed[row[first]], return_inverse=True)
    return {
        "M": states,
        "T": intervals,
        "C": used.size,
        "N": first.size,
        "released": occasion[first] + 1,
        "cell": cell.reshape(first.size, intervals) + 1,
        "next_caught": next_caught,
        "never_seen_again": never_seen_again,
    } | _matrices(histories, design, MULTISTATE, used)


def cells_passed(histories: Histories, design: Design) -> Integers:
    """The cell of each history in each interval, as a place in (class, age, interval)."""
    _, ages, occasions = design.shape
    interval = np.arange(occasions)
    age = np.clip(interval - histories.first_capture[:, None], 0, ages - 1)
    animal_class = design.class_of_kind[histories.kind][:, None]
    return np.asarray((animal_class * ages + age) * occasions + interval)


def ends_of_study(histories: Histories) -> tuple[Integers, Integers]:
    """Each history's last occasion and last interval, numbered from 1.

    A lost animal leaves the study at its last encounter: a capture, or a sighting after one.
    """
    last = histories.last_encounter
    seen_after = histories.between[np.arange(last.size), last] > 0
    return (
        np.where(histories.lost, last + 1, histories.occasions),
        np.where(histories.lost, last + seen_after, histories.intervals),
    )


def _matrices(
    histories: Histories, design: Design, rates: tuple[str, ...], cells: Integers
) -> dict[str, Any]:
    """The design matrix and the fixed values of each rate, at these cells."""

    def listed(values: Any) -> Any:
        return values.reshape(np.prod(design.shape), -1)[cells].ravel()

    matrices, rows = {}, {}
    for name in rates:
        is_free = np.isnan(listed(design.fixed[name]))
        matrices[name], rows[name] = np.zeros((1, 0)), np.ones(is_free.size, dtype=int)
        if name in design.terms and (predictor := design.terms[name]).name == name:
            # A first row of zeros serves the cells in which the rate is fixed.
            matrices[name] = np.pad(predictor.matrix, [(1, 0), (0, 0)])
            rows[name] = np.where(is_free, listed(predictor.row) + 2, 1)
    years = np.broadcast_to(histories.years[:, None, None], design.fixed["S"].shape)
    moves = {"move_row": rows.pop("Psi")} if "Psi" in rows else {}
    return {f"X_{stan_name(name)}": matrix for name, matrix in matrices.items()} | {
        "Q": [matrix.shape[0] for matrix in matrices.values()],
        "P": [matrix.shape[1] for matrix in matrices.values()],
        "row": np.array(list(rows.values())),
        "fixed": np.nan_to_num([listed(design.fixed[name]) for name in rows], nan=-1),
        "years": listed(years),
        **moves,
    }

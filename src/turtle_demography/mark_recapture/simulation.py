"""Follow marked animals one by one. Nothing here is shared with the likelihood."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from turtle_demography.arrays import Flags, Floats
from turtle_demography.mark_recapture.histories import FOUND_DEAD, RESIGHTED, Histories, tally
from turtle_demography.mark_recapture.notation import PARAMETERS


def simulate_histories(
    releases: ArrayLike,
    rates: Mapping[str, ArrayLike],
    rng: np.random.Generator,
    *,
    years: ArrayLike = 1.0,
    loss: ArrayLike = 0.0,
    live_only: bool = False,
) -> Histories:
    """Histories of the animals newly marked at each occasion: `releases` is (group, occasion).

    `rates` has S, p, r, R, R', F and F', each a number or an array that broadcasts to (group, age
    class, interval). `loss` is the chance that a captured animal is not released, by occasion.
    """
    marked = np.atleast_2d(releases).astype(int)
    groups, occasions = marked.shape
    group, first = np.divmod(np.repeat(np.arange(marked.size), marked.ravel()), occasions)
    table = np.array([np.broadcast_to(rates[name], (groups, 2, occasions)) for name in PARAMETERS])
    lengths, losses = np.broadcast_to(years, occasions), np.broadcast_to(loss, occasions)

    def happens(chance: Any) -> Flags:
        return np.asarray(rng.random(first.size) < chance)

    live, between = np.zeros((2, first.size, occasions), dtype=np.int64)
    alive, present, caught, lost = np.zeros((4, first.size), dtype=bool)
    for time in range(occasions):
        new = first == time
        alive, present, caught = alive | new, present | new, caught | new
        live[:, time] = caught
        lost |= caught & happens(losses[time])
        alive &= ~lost

        survival, capture, recovery, resighting, resighting_before_death, stays, returns = table[
            :, group, (first < time).astype(int), time
        ]
        survives = happens(survival ** lengths[time])
        found = alive & ~survives & happens(recovery)
        seen = alive & happens(np.where(survives, resighting, resighting_before_death))
        between[:, time] = np.where(found, FOUND_DEAD, RESIGHTED * seen)
        alive &= survives
        present = happens(np.where(present, stays, returns))
        caught = alive & present & happens(capture)

    names = tuple(f"group {n + 1}" for n in range(groups))
    histories = tally(live, between, group, np.where(lost, -1, 1), names, live_only)
    return replace(histories, years=np.array(lengths, dtype=float))


def simulate_like(histories: Histories, rates: Floats, rng: np.random.Generator) -> Histories:
    """A repeat of a study: its releases, intervals and rate of loss, under `Design.rates`."""
    releases = np.zeros((len(histories.groups), histories.occasions))
    np.add.at(releases, (histories.group, histories.first_capture), histories.frequency)
    lost, captured = losses_on_capture(histories)
    return simulate_histories(
        releases,
        dict(zip(PARAMETERS, rates, strict=True)),
        rng,
        years=histories.years,
        loss=lost / np.maximum(captured, 1),
        live_only=histories.live_only,
    )


def losses_on_capture(histories: Histories) -> tuple[Floats, Floats]:
    """The animals lost, and all that were captured, at each occasion."""
    last = histories.last_encounter
    at_capture = histories.lost * (histories.between[np.arange(last.size), last] == 0)
    lost = np.bincount(last, histories.frequency * at_capture, histories.occasions)
    return lost.astype(float), (histories.frequency @ histories.live).astype(float)

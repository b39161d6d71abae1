"""Histories and a design as the data of stan/barker.stan."""

from typing import Any

import numpy as np

from turtle_demography.mark_recapture.design import AGE_CLASSES, Design
from turtle_demography.mark_recapture.histories import Histories


def barker_data(
    histories: Histories, design: Design, use_priors: bool = False, probe: bool = False
) -> dict[str, Any]:
    occasions, cell_count = histories.occasions, design.fixed[0].size
    interval = np.arange(occasions)[:, None]
    first, last = histories.first_capture, histories.last_encounter
    between = histories.between.T
    caught_next = np.vstack([histories.live.T[1:], np.zeros_like(first)])

    # A lost animal leaves the study at its last encounter: a capture, or a sighting after one.
    seen_after_last_occasion = between[last, np.arange(last.size)] > 0
    end = np.where(histories.lost, last + seen_after_last_occasion, occasions - histories.live_only)
    studied = (interval >= first) & (interval < end)
    moves = studied & (interval < np.where(histories.lost, last, occasions - 1))
    cell = (histories.group * AGE_CLASSES + (interval > first)) * occasions + interval + 1

    return {
        "C": cell_count,
        "P": design.size,
        "term": design.terms.reshape(3, -1) + 1,
        "is_free": np.isnan(design.fixed).ravel().astype(int),
        "fixed_value": np.nan_to_num(design.fixed).ravel(),
        "years": np.resize(histories.years, cell_count),
        "K": occasions,
        "H": first.size,
        "frequency": histories.frequency,
        "outcome": np.where(studied, cell + cell_count * between, 3 * cell_count + 1),
        "move": np.where(moves, cell, cell_count + 1),
        "capture": np.where(moves, cell + cell_count * caught_next, 2 * cell_count + 1),
        "not_caught_next": 1 - caught_next,
        "never_seen_later": (interval >= last).astype(int),
        "use_priors": int(use_priors),
        "probe": int(probe),
    }

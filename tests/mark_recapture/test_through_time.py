"""The periods over which survival is averaged, and the chance that it has fallen."""

import numpy as np
import pytest

from turtle_demography.mark_recapture.through_time import Periods, SurvivalByYear


def periods(years, known):
    return Periods(tuple(map(str, range(2001, 2001 + len(years)))), np.array(years, float), known)


def test_recent_survival_is_of_the_last_five_years_that_are_known():
    study = periods([1] * 14, known=12)
    assert study.in_words(study.whole) == "2001 to 2012"
    assert study.in_words(study.recent) == study.in_words(study.later) == "2008 to 2012"
    assert study.in_words(study.earlier) == "2001 to 2007"


def test_a_short_study_compares_its_halves():
    study = periods([1] * 6, known=6)
    assert study.recent == pytest.approx([0, 0.2, 0.2, 0.2, 0.2, 0.2])
    assert study.in_words(study.later) == "2004 to 2006"


def test_an_interval_counts_by_its_length():
    assert periods([4, 4, 3, 1], known=4).recent == pytest.approx([0, 0, 0.75, 0.25])


def test_a_draw_of_no_change_counts_as_half_a_fall():
    steady, falling = np.full(7, 0.8), np.linspace(0.9, 0.6, 7)
    found = SurvivalByYear(periods([1] * 7, 6), np.array([steady, falling]), "nobody is due")
    assert found.chance_of_fall == 0.75
    assert found.table.flag.tolist() == [""] * 6 + ["extrapolated"]
    assert "in 2007 cannot be known yet, because nobody is due" in found.describe()

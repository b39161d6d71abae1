"""Effort files in the layouts that programmes keep, and seasons that are only a mistyped year."""

import pandas as pd
import pytest

from turtle_demography.errors import InputError
from turtle_demography.mark_recapture.seasons import in_stray_seasons
from turtle_demography.readers.effort import read_effort
from turtle_demography.readers.options import ReadOptions


def effort(tmp_path, text, **options):
    (tmp_path / "effort.csv").write_text(text, encoding="utf-8")
    return read_effort(tmp_path / "effort.csv", ReadOptions(**options))


def test_a_night_with_no_hours_was_not_surveyed_and_one_left_blank_was(tmp_path):
    found = effort(tmp_path, "Date,Beach,Hours\n2020-05-01,A,8\n2020-05-02,A,0\n2020-05-03,B,\n")
    assert found.surveyed.tolist() == [True, False, True]
    assert found.site.tolist() == ["A", "A", "B"]
    assert found.effort.tolist()[:2] == [8, 0]


def test_seasons_stay_years(tmp_path):
    found = effort(tmp_path, "season,nets,surveyed\n2016/17,3,yes\n2017/18,2,no\n")
    assert found.to_dict("list") == {
        "year": [2016, 2017],
        "effort": [3, 2],
        "surveyed": [True, False],
    }


@pytest.mark.parametrize(
    "text", ["start,end,hours\n2020-06-01,2020-06-30,60\n", "year,month,hours\n2020,June,60\n"]
)
def test_a_spell_is_shared_among_its_dates(tmp_path, text):
    found = effort(tmp_path, text)
    assert found.date.tolist() == list(pd.date_range("2020-06-01", "2020-06-30"))
    assert set(found.effort) == {2}


def test_the_hours_of_a_patrol_are_not_a_spell(tmp_path):
    assert len(effort(tmp_path, "date,start,end\n2020-06-01,21:00,05:00\n")) == 1


def test_columns_may_name_headers_of_either_file(tmp_path):
    found = effort(
        tmp_path, "noche,vigilia\n2020-06-01,4\n", columns="date=noche, effort=vigilia, animal=Nr"
    )
    assert found.effort.tolist() == [4]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("site,hours\nA,3\n", "needs a column `date` or `year`"),
        ("start,end\n2020-06-30,2020-06-01\n", "row 2, column 'end': it is before the start"),
        ("year,hours\n2020,-3\n", "row 2, column 'hours'"),
        ("year,hours\n2020,0\n", "no row has a survey"),
        ("year,surveyed\n2020,partly\n", "'partly' is not yes or no"),
    ],
)
def test_a_bad_effort_file_is_refused_with_its_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        effort(tmp_path, text)


@pytest.mark.parametrize(
    ("nights", "strays"),
    [
        ({2001: 60, 2002: 70, 2004: 1}, [2004]),
        ({2001: 60, 2002: 2, 2003: 70}, [2002]),
        ({2001: 60, 2002: 9, 2003: 1}, []),  # a programme that dwindles
        ({2001: 2, 2002: 1}, []),
    ],
)
def test_a_season_is_stray_only_beside_much_fuller_ones(nights, strays):
    season = pd.Series([year for year, count in nights.items() for _ in range(count)])
    assert season[in_stray_seasons(season, season.index.to_series())].unique().tolist() == strays

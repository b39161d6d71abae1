"""The rules of docs/checks.md, on cases worked by hand."""

import numpy as np
import pytest

from turtle_demography import scoring
from turtle_demography.scoring.summary import in_brief

HOLDS, IN_PART, AGAINST = "holds", "holds in part", "not supported"
FOLLOWS, TIE, UNTESTED = "follows from its inputs", "inconclusive", "can't be tested here"


def about(estimate, half_width):
    return {"estimate": estimate, "lower": estimate - half_width, "upper": estimate + half_width}


@pytest.mark.parametrize(
    ("found", "claimed", "expected"),
    [
        (about(0.80, 0.05), about(0.83, 0.05), HOLDS),
        (about(0.80, 0.02), about(0.83, 0.05), TIE),
        (about(0.80, 0.50), about(0.83, 0.02), TIE),  # a useless interval confirms nothing
        (about(0.80, 0.02), about(0.83, 0.02), AGAINST),
        (about(5.7, 1), 6, HOLDS),
        (about(4.7, 1), 6, AGAINST),
        (about(np.nan, 1), 6, UNTESTED),
    ],
)
def test_a_value_on_other_data_must_agree_both_ways(found, claimed, expected):
    assert scoring.judge_value(found, claimed) == expected


def test_two_exact_numbers_cannot_be_judged_as_estimates():
    with pytest.raises(ValueError, match="Neither value has an interval"):
        scoring.judge_value(1.0, 2.0)


def test_a_value_on_the_papers_own_data_has_the_verdict_of_its_status():
    statuses = ["match", "differs", "borderline", "used", "no_data"]
    verdicts = [HOLDS, AGAINST, TIE, FOLLOWS, UNTESTED]
    assert list(map(scoring.judge_reproduction, statuses)) == verdicts


@pytest.mark.parametrize(
    ("higher", "lower", "expected"),
    [
        (about(5.1, 3), about(0, 4), HOLDS),  # the difference's half width is five
        (about(4.9, 3), about(0, 4), TIE),
        (about(-4.9, 3), about(0, 4), TIE),
        (about(-5.1, 3), about(0, 4), AGAINST),
        ({"estimate": 2, "lower": 1.1, "upper": 9}, 1, HOLDS),
        (1, {"estimate": 0, "lower": -0.1, "upper": 1.1}, TIE),
        (scoring.over_readings([0.1, 30, 2]), 0, HOLDS),
        (scoring.over_readings([-0.1, 30, 2]), 0, TIE),
        (np.float64(1), 1, TIE),
        (np.nan, 1, UNTESTED),
    ],
)
def test_a_comparison_goes_by_the_interval_of_the_difference(higher, lower, expected):
    assert scoring.judge_comparison(higher, lower) == expected


@pytest.mark.parametrize(
    ("lead", "on_own_data", "on_other_data"),
    [
        (10.1, HOLDS, HOLDS),
        (2.1, HOLDS, TIE),
        (-0.4, TIE, TIE),
        (-9.9, AGAINST, TIE),
        (-10.1, AGAINST, AGAINST),
        (np.nan, UNTESTED, UNTESTED),
    ],
)
def test_other_data_need_a_wider_lead_to_choose_a_model(lead, on_own_data, on_other_data):
    assert scoring.judge_model(lead, own_data=True) == on_own_data
    assert scoring.judge_model(lead, own_data=False) == on_other_data


def test_only_an_opposite_verdict_unsettles_the_main_one():
    assert scoring.unless_contradicted(HOLDS, [TIE, HOLDS]) == HOLDS
    assert scoring.unless_contradicted(HOLDS, [HOLDS, AGAINST]) == TIE
    assert scoring.unless_contradicted(AGAINST, [HOLDS]) == TIE
    assert scoring.unless_contradicted(TIE, [HOLDS]) == TIE


def test_assumed_inputs_neither_confirm_nor_refute():
    assert list(map(scoring.from_inputs, [HOLDS, AGAINST, TIE])) == [FOLLOWS, TIE, TIE]


@pytest.mark.parametrize(
    ("tests", "expected"),
    [
        ([True, np.True_], HOLDS),
        ([True, False], IN_PART),
        ([np.False_], AGAINST),
        (["any other text"], HOLDS),
        ([""], AGAINST),
        ([], UNTESTED),
        ([UNTESTED], UNTESTED),
        ([HOLDS, TIE], IN_PART),
        ([HOLDS, UNTESTED], IN_PART),
        ([HOLDS, FOLLOWS], HOLDS),
        ([FOLLOWS, TIE], FOLLOWS),
        ([FOLLOWS, AGAINST], IN_PART),
        ([TIE, AGAINST], AGAINST),
        ([TIE, UNTESTED], TIE),
    ],
)
def test_a_verdict_joins_those_of_the_parts(tests, expected):
    assert scoring.verdict(tests) == expected


def test_the_summary_says_only_what_the_run_found():
    claim = {"claim": "It is so.", "verdict": AGAINST, "evidence": "It was not."}
    tally = {"match": 3, "differs": 2, "used": 1, "no_data": 4}
    text = in_brief("S is 0.5.", tally, ["A differs"], claim, own_data=False)
    assert "10 printed results, 5 could be tested, and 3 of those match" in text
    assert "A differs." in text
    assert "“It is so.” It is not supported. It was not." in text
    assert "differences are expected" in text
    assert "differences are expected" not in in_brief("S is 0.5.", tally, [], claim, own_data=True)
    untested = in_brief(
        "S is 0.5.", {"no_data": 4}, [], claim | {"verdict": UNTESTED}, own_data=False
    )
    assert "None of the paper's printed results" in untested
    assert "differs" not in untested

import pytest
from hypothesis import given
from hypothesis import strategies as st

from turtle_demography import InputError
from turtle_demography.mark_recapture import (
    build_design,
    parse_histories,
    parse_model,
    parse_models,
)

NAMES = ["S", "p", "r", "R", "R'", "F", "F'"]
STRUCTURES = [".", "t", "2age", "g", "g*t", "g+t", "g*2age+t", "0.25", "1"]


@given(
    st.lists(st.sampled_from(STRUCTURES), min_size=7, max_size=7),
    st.permutations(range(7)),
    st.sampled_from(["", " ", ", "]),
)
def test_order_and_spacing_do_not_change_a_model(structures, order, gap):
    entries = [f"{name}({each})" for name, each in zip(NAMES, structures, strict=True)]
    assert str(parse_model(gap.join(entries[i] for i in order))) == " ".join(entries)


@given(st.text("SpPhiF'()tg2age.*+=01 ;", max_size=25))
def test_any_text_gives_a_model_that_round_trips_or_an_input_error(text):
    for candidate in (text, f"Phi({text}) p(.)"):
        try:
            model = parse_model(candidate, live_only=True)
        except InputError:
            continue
        assert parse_model(str(model), live_only=True) == model


def test_the_papers_typography_is_read():
    printed = "S(2age) p(t) r(·) R(t) R′(·) F(·) F′(·) = 0"
    assert str(parse_model(printed)) == "S(2age) p(t) r(.) R(t) R'(.) F(.) F'(0)"
    assert str(parse_model(printed.replace("F′(·) = 0", "F'=F"))).endswith("F'(F)")
    assert len(parse_models("Phi(t*g) p(.); Phi(g*t) p(.);", live_only=True)) == 1


@pytest.mark.parametrize(
    ("model", "size"),
    [
        ("S(2age) p(t) r(t) R(t) R'(.) F(.) F'(0)", 27),
        ("S(2age) p(t) r(t) R(.) R'(.) F(t) F'(0)", 26),
        ("S(t) p(t) r(t) R(t) R'(t) F(t) F'(t)", 53),
        ("S(g*t) p(g+t) r(0) R(0) R'(0) F(.) F'(F)", 16 + 8 + 1),
    ],
)
def test_parameters_counted_by_hand(model, size):
    assert build_design(parse_model(model), parse_histories(["10" * 8], [[1, 1]])).size == size


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        ("Phi(.) p(.) r(.)", "names 'r', which is not a parameter"),
        ("Phi(.)", "is missing p"),
        ("Phi(.) p(.) p(t)", "twice"),
        ("Phi(age) p(.)", "has 'age'"),
        ("Phi(.) p(1.5)", "has '1.5'"),
        ("Phi(.) p(t", "cannot be read"),
    ],
)
def test_a_bad_model_says_why(model, cause):
    with pytest.raises(InputError, match=cause):
        parse_model(model, live_only=True)

import pandas as pd
import pytest

from turtle_demography.resources import DATA
from turtle_demography.results.vocabulary import status_counts
from turtle_demography.scoring import UNEXPLAINED, Published, score
from turtle_demography.scoring.comparison import STAND_IN

ROW = {
    "id": "z_estimate",
    "source": "Table 1",
    "quantity": "Z",
    "published": "0.720",
    "kind": "result",
    "basis": "printed",
    "result": "fits[all]",
    "flag": "",
    "reason": "",
}


@pytest.fixture
def scored(write):
    """The outcome for one published number, given the cells of its result's row."""

    def outcome(cells, interval=(), simulated=(), caveat="", **published):
        ends = [
            ROW | {"id": f"z_{name}", "published": end, "result": ""}
            for name, end in zip(("lower", "upper"), interval, strict=False)
        ]
        text = pd.DataFrame([ROW | published, *ends]).to_csv(index=False)
        fits = pd.DataFrame([cells], pd.Index(["all"], name="sample"))
        printed = Published(write(f"# source\n{text}"))
        return score(printed, {"fits": fits}, simulated, caveat).iloc[0]

    return outcome


@pytest.mark.parametrize(
    ("cells", "status"),
    [
        ({"estimate": 0.7205}, "match"),
        ({"estimate": 0.7206}, "differs"),
        ({"estimate": 0.7214, "mcse": 0.001}, "match"),
        ({"estimate": 0.7256, "mcse": 0.001}, "differs"),
        ({"estimate": 0.7224, "rounding": 0.002}, "match"),
        ({"estimate": 0.7226, "rounding": 0.002}, "differs"),
        ({"estimate": float("nan"), "mcse": 1.0}, "differs"),
    ],
)
def test_the_tolerance_is_half_a_digit_three_monte_carlo_errors_and_rounding(scored, cells, status):
    row = scored(cells)
    assert (row.status, row.note) == (status, "" if status == "match" else UNEXPLAINED)


@pytest.mark.parametrize(("basis", "status"), [("related", "match"), ("printed", "differs")])
def test_only_other_data_get_half_the_papers_standard_error(scored, basis, status):
    assert scored({"estimate": 0.73}, ("0.681", "0.759"), basis=basis).status == status


def test_no_uncertainty_makes_room_for_more_than_a_fifth(scored):
    row = scored({"estimate": 0.87, "mcse": 0.001}, ("0.1", "5.0"), basis="related")
    assert (row.status, row.tolerance) == ("differs", pytest.approx(0.0005 + 0.144))


@pytest.mark.parametrize(
    ("estimate", "status"),
    [(0.7214, "match"), (0.7216, "borderline"), (0.7254, "borderline"), (0.7256, "differs")],
)
def test_any_result_within_two_errors_of_its_edge_is_borderline(scored, estimate, status):
    assert scored({"estimate": estimate, "mcse": 0.001}).status == status
    assert scored({"estimate": 1.44 - estimate, "mcse": 0.001}).status == status


def test_a_result_without_monte_carlo_error_is_never_borderline(scored):
    assert scored({"estimate": 0.7205}).status == "match"


def test_an_input_or_a_simulation_is_never_a_match(scored):
    exact = {"estimate": 0.72}
    assert scored(exact, flag="used").status == "used"
    assert scored(exact, basis="simulated").status == "no_data"
    assert scored(exact, result="", reason="not public").note == "not public"
    row = scored(exact, simulated=["fits"])
    assert (row.status, row.basis, row.note) == ("no_data", "simulated", STAND_IN)


def test_an_interval_end_takes_its_own_monte_carlo_error(scored):
    cells = {"estimate": 0.5, "mcse": 0.01, "upper": 0.73}
    assert scored(cells, result="fits[all].upper").status == "differs"
    assert scored(cells | {"mcse_upper": 0.01}, result="fits[all].upper").status == "match"


def test_bounds_and_words_are_compared_as_such(scored):
    assert scored({"value": 1e-5}, published="<0.001").status == "match"
    assert scored({"value": 0.002}, published="<0.001").status == "differs"
    assert scored({"value": "gompertz"}, published="gompertz").status == "match"


def test_a_missing_result_is_a_fault_unless_the_settings_were_changed(scored):
    with pytest.raises(KeyError, match="no result for 'z_estimate'"):
        scored({"estimate": 0.72}, result="fits[young]")
    row = scored({"estimate": 0.72}, result="fits[young]", caveat="Changed.")
    assert (row.status, row.note) == ("no_data", "Changed.")
    assert scored({"estimate": 0.9}, reason="why", caveat="Changed.").note == "Changed."


def test_the_kind_goes_with_the_row(scored):
    assert scored({"estimate": 0.72}, kind="arithmetic").kind == "arithmetic"


def test_an_interval_end_is_counted_as_its_estimate(scored):
    assert scored({"estimate": 0.72}).counted_as == "z_estimate"
    assert scored({"estimate": 0.72}, id="z_upper", end_of="z_estimate").counted_as == "z_estimate"


def test_an_estimate_and_its_interval_count_once_and_old_files_as_they_did():
    rows = [
        *(("a", status, "result") for status in ("match", "match", "match")),
        *(("b", status, "result") for status in ("match", "borderline", "differs")),
        *(("c", status, "result") for status in ("match", "borderline", "match")),
        *(("d", status, "result") for status in ("used", "no_data", "no_data")),
        ("e", "differs", "arithmetic"),
    ]
    checks = pd.DataFrame(rows, columns=["counted_as", "status", "kind"])
    once = {"match": 1, "differs": 1, "borderline": 1, "used": 1, "no_data": 0}
    assert status_counts(checks) == once
    by_row = {"match": 6, "differs": 1, "borderline": 2, "used": 1, "no_data": 2}
    assert status_counts(checks.drop(columns="counted_as")) == by_row


@pytest.mark.parametrize("file", sorted(DATA.glob("*/published.csv")), ids=lambda f: f.parent.name)
def test_every_printed_interval_end_names_its_estimate(file):
    rows = Published(file).rows
    ends = rows[rows.quantity.str.contains("95%") & rows.quantity.str.contains("low|high|upper")]
    assert ends.end_of.all()
    assert set(rows.end_of) <= {"", *rows.index[rows.end_of == ""]}

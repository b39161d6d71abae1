"""Tables as field teams keep them."""

import re

import pandas as pd
import pytest

from turtle_demography import InputError
from turtle_demography.catch_curve.reading import read_age_distribution
from turtle_demography.growth.reading import read_growth, read_remeasurements
from turtle_demography.length_survival.reading import read_length_classes
from turtle_demography.mark_recapture.reading.encounters import read_encounters
from turtle_demography.readers import ReadOptions

pytestmark = pytest.mark.filterwarnings("ignore::turtle_demography.AnalysisWarning")


@pytest.fixture
def records(cases):
    return pd.read_csv(cases / "growth/clean_records.csv")[["animal", "date", "length"]]


def summary(path, options=None):
    """What three methods make of a file of animal, date and length."""
    remeasured = read_growth(path, options=options).remeasured
    return (
        remeasured[["animal", "date", "length"]].to_numpy().tolist(),
        read_length_classes(path, options=options).describe(),
        read_encounters(path, options=options).description(),
    )


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_old_and_open_workbooks_keep_their_types_and_row_numbers(cases, noted, kind):
    path = cases / f"workbooks/captures.{kind}"
    with pytest.raises(InputError, match='-p sheet "Captures"'):
        read_remeasurements(path)
    frame, notes = noted(read_remeasurements, path, ReadOptions(sheet="Captures"))
    assert frame.to_dict("index") == {
        4: {"animal": "QA1", "date": pd.Timestamp("2019-06-03"), "length": 455},
        5: {"animal": "1002", "date": pd.Timestamp("2019-07-04"), "length": 502.5},
        6: {"animal": "QA1", "date": pd.Timestamp("2021-06-05"), "length": 510},
    }
    assert frame.attrs["length"] == "mm"
    assert "left out row 7" in notes
    assert "Peñón" in notes


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_a_workbook_that_was_cut_short_is_refused(cases, write, kind):
    content = (cases / f"workbooks/captures.{kind}").read_bytes()
    with pytest.raises(InputError, match="not a readable workbook"):
        read_remeasurements(write(content[: len(content) // 3], f"cut.{kind}"))


@pytest.mark.parametrize(
    "headers",
    [
        ("Flipper Tag #", "Encounter Date", "CCL min (cm)"),
        ("Turtle Name", "DateTime", "Curved Carapace Length"),
        ("Marca", "Fecha", "LCC (cm)"),
        ("N° de bague", "Date de capture", "Longueur (cm)"),
        ("Nº da anilha", "Data da captura", "CCC (cm)"),
        ("標識番号", "捕獲年月日", "標準直甲長(cm)"),
    ],
)
def test_the_usual_headers_of_five_languages(records, write, headers):
    plain = summary(write(records.to_csv(index=False)))
    assert summary(write(records.set_axis(headers, axis=1).to_csv(index=False))) == plain


def test_columns_that_are_not_needed_stop_nothing(records, write):
    plain = summary(write(records.to_csv(index=False)))
    junk = {"weight": "12kg", "latitude": "34°N", "Release date": "soon", "notes": 'a, "b"'}
    cluttered = records.assign(Number=range(1, len(records) + 1), **junk)
    cluttered.insert(0, "place", "Suma")
    assert summary(write(cluttered.to_csv(index=False))) == plain


def test_a_date_in_three_columns_and_a_row_of_units(records, write):
    text, days = records.to_csv(index=False), pd.to_datetime(records["date"]).dt
    plain = summary(write(text))
    assert summary(write(text.replace("length\n", "length\n,UTC,cm\n"))) == plain
    apart = records.drop(columns="date").assign(year=days.year, month=days.month, day=days.day)
    assert summary(write(apart.to_csv(index=False))) == plain


def test_the_example_in_a_refusal_is_the_remedy(records, write):
    plain = read_encounters(write(records.to_csv(index=False))).description()
    path = write(records.set_axis(["who", "when", "big"], axis=1).to_csv(index=False))
    given = []
    for expected in ("animal=who", "date=when"):
        with pytest.raises(InputError, match=f"as in '{expected}'"):
            read_encounters(path, options=ReadOptions(columns=", ".join(given)))
        given.append(expected)
    options = ReadOptions(columns=", ".join(given))
    assert read_encounters(path, options=options).description() == plain
    with pytest.raises(InputError, match="as in 'length=big'"):
        read_length_classes(path)


def test_no_length_is_offered_as_an_age(write):
    with pytest.raises(InputError, match=r"no other column holds numbers.*measured twice"):
        read_growth(write("who,CCL notch\nAna,40\nBo,41\n"))


def test_a_pivot_table_is_a_tally(write):
    path = write("Age,Count of tag\n1,30\n2,20\n4,5\n(blank),\nGrand Total,55\n")
    ages = read_age_distribution(path, options=ReadOptions(totals_row="drop"))
    assert ages.to_numpy().tolist() == [[1, 30], [2, 20], [3, 0], [4, 5]]


def test_a_tally_with_an_empty_class_is_not_taken_for_single_animals(write):
    with pytest.raises(InputError, match="as in 'count=turtles'"):
        read_length_classes(write("CCL,turtles\n40,30\n45,20\n55,5\n60,2\n"))


def test_row_numbers_are_not_counts(write, noted):
    path = write("N°,age\n" + "".join(f"{n},{n % 3}\n" for n in (1, 2, 3, 5, 6, 7, 8)))
    ages, notes = noted(read_age_distribution, path)
    assert list(ages["count"]) == [2, 2, 3]
    assert "'N°' numbers the rows" in notes
    tally = write("age,N\n" + "".join(f"{age},{8 - age}\n" for age in range(8)))
    assert read_age_distribution(tally)["count"].sum() == 36


@pytest.mark.parametrize(
    "classes", [("40-45", "45-50", "55-60"), ("40–44,9", "45–49,9", "55–59,9")]
)
def test_length_classes_may_be_written_as_ranges(write, classes):
    text = "CCL;n\n" + "".join(f"{label};{30 - 10 * n}\n" for n, label in enumerate(classes))
    frame = read_length_classes(write(text)).frame()
    assert frame[["length", "count"]].to_numpy().tolist() == [[40, 30], [45, 20], [50, 0], [55, 10]]
    with pytest.raises(InputError, match=re.escape("'60-80' is not a class as wide as")):
        read_length_classes(write(text + "60-80;2\n"))

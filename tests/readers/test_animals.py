"""Who is who."""

import pandas as pd
import pytest

from turtle_demography import InputError
from turtle_demography.catch_curve.reading import read_age_distribution
from turtle_demography.growth.reading import read_lengths_at_age, read_remeasurements
from turtle_demography.length_survival.reading import read_length_classes
from turtle_demography.mark_recapture.reading.encounters import read_encounters
from turtle_demography.readers import ReadOptions, read_table
from turtle_demography.readers.columns import ANIMAL

pytestmark = pytest.mark.filterwarnings("ignore::turtle_demography.AnalysisWarning")

TWICE_EACH = [f"QA{100 + n % 30}" for n in range(60)]


@pytest.fixture
def animals(write, noted):
    """The table of a file with these columns, and its notes."""

    def read(columns, **options):
        path = write(pd.DataFrame(columns).assign(crew="a").to_csv(index=False))
        return noted(read_table, path, [ANIMAL], ReadOptions(**options))

    return read


def numbered(table):
    return list(pd.factorize(table.frame["animal"])[0])


def test_spellings_of_a_tag_are_one_tag(animals):
    table, notes = animals({"tag": ["QA104", "QA104", "qa 104", "QA-104", "1-11", "11-1", "QA14"]})
    assert list(table.frame["animal"]) == [*["QA104"] * 4, "1-11", "11-1", "QA14"]
    assert "'qa 104' as 'QA104'" in notes
    assert numbered(animals({"tag": ["120", "120.0", "12"]})[0]) == [0, 0, 1]


@pytest.mark.parametrize(
    "placeholder",
    ["X", "untagged", "Unknown", "none", "0", "G#####", "QA1?4", "sin marca", "不明", "9.85E+14"],
)
def test_a_placeholder_is_no_animal_and_its_rows_are_counted(animals, placeholder):
    table, notes = animals({"tag": ["QA1", placeholder, "#12", placeholder]})
    assert list(table.frame["animal"]) == ["QA1", "#12"]
    assert f"'{placeholder}' (2 rows)" in notes


def test_an_animal_with_implausibly_many_records_is_named(animals):
    assert "'hatchling' has 40" in animals({"tag": [*TWICE_EACH, *["hatchling"] * 40]})[1]
    assert animals({"tag": TWICE_EACH})[1] == ""


@pytest.mark.parametrize(
    ("headers", "options"),
    [
        (("left", "right"), {}),
        (("New tag", "Old tag"), {}),
        (("N° de bague 1", "N° de bague 2"), {}),
        (("左標識", "右標識"), {}),
        (("a", "b"), {"tag_columns": "a, b"}),
    ],
)
def test_tags_seen_together_are_one_animal_through_replacements(animals, headers, options):
    first, second = ["A1", "A3", "B1", "A3", ""], ["A2", "A2", "", "A4", "A4"]
    table, _ = animals(dict(zip(headers, (first, second), strict=True)), **options)
    assert numbered(table) == [0, 0, 1, 0, 0]
    listing = table.animals.animals.set_index("animal")
    assert set(listing.tags["A1"].split("; ")) == {"A1", "A2", "A3", "A4"}
    assert listing.rows.to_dict() == {"A1": 4, "B1": 1}


def test_a_flipper_tag_on_two_pits_is_listed_and_not_merged(animals):
    table, notes = animals({"flipper": ["F1", "F1", "F2", "F2"], "PIT": ["P1", "P2", "P2", ""]})
    assert list(table.frame["animal"]) == ["P1", "P2", "P2", "P2"]
    assert table.animals.conflicts.to_numpy().tolist() == [["F1", "P1; P2"]]
    assert "kept apart" in notes


def test_rows_that_keep_leaves_out_still_link_tags(animals):
    columns = {"left": ["A1", "A1", ""], "right": ["", "A2", "A2"], "site": ["N", "S", "N"]}
    assert numbered(animals(columns, keep="site=N")[0]) == [0, 0]


def test_a_misspelt_tag_column_is_named(animals):
    with pytest.raises(InputError, match="Did you mean 'left'"):
        animals({"left": ["A1"]}, tag_columns="lefft")


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("New tag?", ["Y", "N"]),
        ("Number of tags", [1, 2]),
        ("Flipper notch", ["left", "right"]),
        ("Flipper span", [20.5, 31.2, 18.0]),
        ("Tag alloy", ["Inconel 681"]),
        ("Tag 2", ["999", ""]),
        ("PIT", ["9.85121E+14", "9.82E+14"]),
        ("ID", range(60)),
    ],
)
def test_what_only_looks_like_a_column_of_tags_joins_and_splits_no_animals(animals, header, values):
    table, _ = animals({"tag": TWICE_EACH, header: (list(values) * 60)[:60]})
    assert list(table.frame["animal"]) == TWICE_EACH


def test_a_cell_may_hold_two_tags_or_a_remark(animals):
    tags = ["QA1/QA2", "QA1", "QA2 (new)", "2014/001", "2014/002", "QA3(1)"]
    table, notes = animals({"tag": tags})
    assert numbered(table) == [0, 0, 0, 1, 2, 3]
    assert "'QA1/QA2' as QA1 and QA2" in notes
    assert "QA3" not in notes


def test_a_row_for_each_tag_is_one_capture_in_every_reader(write, noted):
    captures = [("T1", 2015, 4, 40), ("T2", 2015, 7, 52), ("T1", 2017, 6, 47), ("T2", 2016, 8, 54)]
    path = write(
        "turtle,tag,date,age,length\n"
        + "".join(
            f"{turtle},{turtle}{side}1,{year}-07-01,{age},{length}\n"
            for turtle, year, age, length in captures
            for side in "LR"
        )
    )
    ages, notes = noted(read_age_distribution, path)
    assert "2 of the 4 captures are of animals caught before" in notes
    assert ages["count"].sum() == read_length_classes(path).total.sum() == 4
    assert len(read_lengths_at_age(path)) == len(read_remeasurements(path)) == 4
    histories = read_encounters(path).histories
    assert (histories.animals, histories.recaptures) == (2, 2)

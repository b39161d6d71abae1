"""`keep`, `by`, and the note that nothing is pooled in silence."""

import re

import pandas as pd
import pytest

from turtle_demography import InputError
from turtle_demography.catch_curve.reading import read_age_distribution
from turtle_demography.growth.reading import read_lengths_at_age, read_remeasurements
from turtle_demography.length_survival.reading import read_length_classes
from turtle_demography.mark_recapture.reading.encounters import read_encounters
from turtle_demography.readers import Column, ReadOptions, read_table
from turtle_demography.readers.columns import LENGTH
from turtle_demography.readers.subsets import levels_of

pytestmark = pytest.mark.filterwarnings("ignore::turtle_demography.AnalysisWarning")

# Each length is its row's number in the file.
SURVEY = """date;length;site;weight;season
28/12/2013;2;North;9,5;2013-2014
03/01/2014;3;north ;10;2013-2014
15/06/2014;4;South;10,5;2014-2015
01/07/2015;5;East Bay;;2015-2016
02/07/2016;6;"Reef, outer";100;2016-2017
"""


@pytest.mark.parametrize(
    ("keep", "rows"),
    [
        ("site=North", [2, 3]),
        ("Site = eastbay", [5]),
        ("site=North|South", [2, 3, 4]),
        ("site=[South, East Bay]", [4, 5]),
        ("site=South, site=East Bay", [4, 5]),
        ('site="Reef, outer"', [6]),
        ("site!=North,South", [5, 6]),
        ("year=2014, site=North", [3]),
        ("year=2014 and site=North", [3]),
        ("year=2013,2015-2016", [2, 5, 6]),
        ("año>2014", [5, 6]),
        ("month=6-7, year<2016", [4, 5]),
        ("date=2014-01-03..2015-07-01", [3, 4, 5]),
        ("date<2014-01-03", [2]),
        ("weight>=10", [3, 4, 6]),
        ("weight=9.5-10", [2, 3]),
        ("season=2013-2014", [2, 3]),
        ({"year": [2013, 2016]}, [2, 6]),
        ({"weight": ">= 10", "site": "North|South"}, [3, 4]),
        ({"site": "Reef, outer"}, [6]),
    ],
)
def test_keep_leaves_the_rows_that_meet_it(write, noted, keep, rows):
    table, notes = noted(read_table, write(SURVEY), [LENGTH], ReadOptions(keep=keep))
    assert list(table.frame["length"]) == list(table.frame.index) == rows
    assert f"keep leaves {len(rows)} of the 5 rows" in notes


@pytest.mark.parametrize(
    ("keep", "message"),
    [
        ("site=Nort", "It has 'North', 'north', 'South'"),
        ("sites=North", "Did you mean 'site'?"),
        ("site=South, year=2016", "no row meets every condition"),
        ("site North", "Write it as"),
        ("weight>9,5", "Write it as"),
        ("date>01/06/2014", "YYYY-MM-DD"),
    ],
)
def test_a_keep_that_cannot_be_met_says_why(write, keep, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_table(write(SURVEY), [LENGTH], ReadOptions(keep=keep))


def test_rows_that_are_left_out_settle_dates_and_stop_nothing(write):
    columns, options = [Column("date", "date"), LENGTH], ReadOptions(keep="site=South")
    text = "date,length,site\n28/12/2013,about 40,North\n03/01/2014,41,South\n"
    frame = read_table(write(text), columns, options).frame
    assert frame.to_numpy().tolist() == [[pd.Timestamp("2014-01-03"), 41]]


@pytest.mark.parametrize(
    ("reader", "file"),
    [
        (read_age_distribution, "catch_curves/with_zeros.csv"),
        (lambda *a, **k: read_length_classes(*a, **k).frame(), "growth/clean_records.csv"),
        (read_lengths_at_age, "growth/flat_curve.csv"),
        (read_remeasurements, "growth/clean_records.csv"),
        (read_remeasurements, "growth/days.csv"),
        *(
            (lambda *a, **k: pd.Series(read_encounters(*a, **k).histories.to_inp()), file)
            for file in ("tags/plain_records.csv", "tags/wide_years.csv", "tags/ch_strings.csv")
        ),
    ],
)
def test_every_reader_reads_a_subset_as_it_would_a_file_of_those_rows(cases, write, reader, file):
    rows = pd.read_csv(cases / file, dtype=str)
    both = pd.concat([rows.assign(plot="ours"), rows.head(7).assign(plot="theirs")])
    path, alone = write(both.to_csv(index=False)), reader(cases / file)
    for options in ReadOptions(keep="plot=ours"), ReadOptions(by="plot", level="ours"):
        assert reader(path, options=options).equals(alone)


def test_levels_are_labels_or_years_in_order(write, noted):
    levels, notes = noted(levels_of, write(SURVEY), ReadOptions(by="site", keep="year<2016"))
    assert levels == ["East Bay", "North", "South"]
    assert "read 'north' as 'North'" in notes
    assert levels_of(write(SURVEY), ReadOptions(by="year")) == ["2013", "2014", "2015", "2016"]
    levels, notes = noted(levels_of, write("n,zone\n1,10\n2,9\n3,\n"), ReadOptions(by="zone"))
    assert levels == ["9", "10"]
    assert "1 rows have no value" in notes
    with pytest.raises(InputError, match="It takes one column"):
        levels_of(write(SURVEY), ReadOptions(by="site, year"))


@pytest.mark.parametrize(
    "header",
    [
        *("Species", "Common name", "sex", "Capture site", "Especie", "Sexo", "Playa", "Espèce"),
        *("Sexe", "Plage", "Espécie", "Praia", "種名", "性別", "調査地"),
    ],
)
def test_pooling_is_noted_with_what_to_type(write, noted, header):
    path = write(f"length,{header}\n40,a\n41,B\n42,b\n")
    _, notes = noted(read_table, path, [LENGTH])
    assert f"'{header}' has 2 values" in notes
    assert f'-p by "{header}"' in notes
    keep = re.search('-p keep "(.*)"', notes)[1]
    table, notes = noted(read_table, path, [LENGTH], ReadOptions(keep=keep))
    assert len(table.frame) == 1
    assert "pooled" not in notes


def test_one_value_or_a_tags_site_is_no_pooling(write, noted):
    path = write("length,sex,tag site,observer\n40,F,left,Ana\n41,f,right,Bo\n42,,left,Cy\n")
    assert noted(read_table, path, [LENGTH])[1] == ""


def test_labels_that_differ_in_case_or_spacing_are_one(cases, noted):
    classes, notes = noted(read_length_classes, cases / "catch_curves/label_spellings.csv")
    assert len(classes.populations) == 1
    assert "differ only in case or spacing" in notes

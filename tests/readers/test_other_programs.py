"""Tables as spreadsheets, R and E-SURGE write them."""

import zipfile

import openpyxl
import pandas as pd
import pytest

from turtle_demography import InputError, mark_recapture
from turtle_demography.catch_curve.reading import read_age_distribution
from turtle_demography.growth.reading import read_remeasurements
from turtle_demography.length_survival.reading import read_length_classes
from turtle_demography.mark_recapture.reading.encounters import read_encounters
from turtle_demography.mark_recapture.reading.study import Study
from turtle_demography.readers import ReadOptions

pytestmark = pytest.mark.filterwarnings("ignore::turtle_demography.AnalysisWarning")


def workbook(path, rows, merges=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merges:
        book.active.merge_cells(cells)
    book.save(path)
    return path


@pytest.mark.parametrize("name", ["merged_turtle", "hidden_sheet"])
def test_merged_cells_and_hidden_sheets_change_no_history(cases, name):
    found, plain = (
        read_encounters(cases / f"workbooks/{each}.xlsx").histories for each in (name, "plain_tags")
    )
    assert (found.animals, found.recaptures) == (80, 130)
    assert found.to_inp() == plain.to_inp()


@pytest.mark.parametrize(("site", "animals"), [("North", 1395), ("South", 697)])
def test_a_merged_site_holds_for_all_its_rows(cases, site, animals):
    options = ReadOptions(by="site", level=site)
    ages = read_age_distribution(cases / "workbooks/merged_site.xlsx", options=options)
    assert ages["count"].sum() == animals


def test_a_merged_title_and_a_header_of_two_rows_are_understood(tmp_path):
    rows = [["Patrols"], ["Date", "Tag"], [None, "left", "right"]]
    rows += [["2010-06-01", "A11", "A12"], ["2011-06-01", None, "A12"], ["2011-06-01", "B11"]]
    file = workbook(tmp_path / "log.xlsx", rows, ["A1:C1", "A2:A3", "B2:C2"])
    found = read_encounters(file).histories
    assert (found.animals, found.recaptures) == (2, 1)


def test_merged_cells_are_filled_in_an_old_excel_workbook(cases):
    """Its rows are A1 in 2010 and 2011, with the name merged over both, and B1 in 2011."""
    found = read_encounters(cases / "workbooks/merged_turtle.xls").histories
    assert (found.animals, found.recaptures) == (2, 1)


def test_merged_cells_are_filled_in_an_ods_workbook_too(cases, tmp_path):
    def row(*cells, span=1):
        written = [
            f'<table:table-cell office:value-type="string" table:number-rows-spanned="{span}">'
            f"<text:p>{cell}</text:p></table:table-cell>"
            if cell
            else "<table:covered-table-cell/>"
            for cell, span in zip(cells, (span, 1), strict=True)
        ]
        return f"<table:table-row>{''.join(written)}</table:table-row>"

    rows = row("turtle", "year") + row("A1", "2010", span=2) + row("", "2011") + row("B1", "2011")
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="log">{rows}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    with (
        zipfile.ZipFile(cases / "workbooks/captures.ods") as old,
        zipfile.ZipFile(file := tmp_path / "log.ods", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, content if name == "content.xml" else old.read(name))
    assert read_encounters(file).histories.recaptures == 1


def test_a_formula_with_no_saved_value_is_named_but_only_if_it_is_needed(cases, tmp_path):
    with pytest.raises(InputError, match="row 5, column 'count': this is a formula with no saved"):
        read_age_distribution(cases / "workbooks/unsaved_formulas.xlsx")
    rows = [["age", "count", "share"], [1, 30, "=B2/60"], [2, 20, "=B3/60"], [3, 10, "=B4/60"]]
    assert read_age_distribution(workbook(tmp_path / "ages.xlsx", rows))["count"].sum() == 60


@pytest.mark.parametrize("between", [" ", "\t", ",", ";"])
@pytest.mark.parametrize("quote", ['"', ""])
def test_the_row_names_of_rs_write_table_shift_no_column(write, between, quote):
    lines = [[f"{quote}age{quote}", f"{quote}count{quote}"]]
    lines += [[f"{quote}{n + 1}{quote}", f"{n + 4}", f"{90 - 20 * n}"] for n in range(4)]
    ages = read_age_distribution(write("\n".join(map(between.join, lines)), "ages.txt"))
    assert ages.to_numpy().tolist() == [[4, 90], [5, 70], [6, 50], [7, 30]]


def test_write_table_of_one_column_and_of_text(write):
    lengths = write('"length"\n"1" 45.3 \n"2" 61\n"5" 52.5\n', "lengths.txt")
    assert read_length_classes(lengths).edges[[0, -1]].tolist() == [45, 62]
    rows = '"1" "QA 1" "2010-06-01"\n"2" "QA 1" "2011-06-01"\n"3" "QA 2" "2011-06-01"\n'
    assert read_encounters(write(f'"tag" "date"\n{rows}', "tags.txt")).histories.recaptures == 1


def test_a_delimiter_at_the_end_of_each_row_is_no_row_name(write):
    ages = read_age_distribution(write("age\tcount\n1\t90\t\n2\t70\t\n3\t50\t\n"))
    assert ages["count"].tolist() == [90, 70, 50]


def test_a_header_may_be_split_otherwise_than_its_rows(cases, write):
    ages = read_age_distribution(file := cases / "catch_curves/spaces_header_tab_rows.txt")
    assert (ages.age.tolist(), ages["count"].sum()) == ([2, 3, 4, 5, 6], 238)
    reverse = file.read_text().translate({ord(" "): "\t", ord("\t"): " "})
    assert read_age_distribution(write(reverse, "ages.txt")).equals(ages)


def test_esurges_counts_are_numbers_of_animals(cases):
    found = read_encounters(file := cases / "tags/esurge_headed.txt").histories
    fit = mark_recapture.fit_barker(found, "Phi(.) p(.)", starts=1)
    assert (found.animals, fit.estimates().estimate["Phi"]) == (154, pytest.approx(0.630, abs=5e-4))
    assert read_encounters(pd.read_csv(file, sep=" ")).histories.to_inp() == found.to_inp()


def test_esurges_censoring_covariates_and_comments(write):
    file = write(
        "/* Two\nlines */\nH: S:\tRC: $COV:sex COV:mass\n"
        "1010 5 0 male 3.5 /* not an LDLD pair */\n1000 2 -1 female 4\n0111\t3 0 female 4.5\n",
        "headed.txt",
    )
    found = read_encounters(file, Study(models="Phi(mass) p(.)", groups=["sex"])).histories
    assert (found.occasions, found.groups) == (4, ("female", "male"))
    assert sorted(found.to_inp().splitlines()) == [
        "0111 3 0 4.5;",
        "1000 -2 0 4.0;",
        "1010 0 5 3.5;",
    ]
    assert read_encounters(file, options=ReadOptions(keep="sex=male")).histories.animals == 5


def test_esurges_groups_and_states(write):
    found = read_encounters(write("H:a H:b H:c S:m S:f\n1 2 0 4 0\n2 0 1 1 6\n", "x.txt")).histories
    assert (found.groups, found.states, found.animals) == (("m", "f"), ("1", "2"), 11)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("H:a H:b S:\n1 0 4\n1 5\n", "row 3: there are 2 values under 3"),
        ("H:a H:b S:\n1 12 4\n", "the event '12'"),
        ("H: S: LC:\n110 4 1\n", "left censoring"),
        ("H: S: RC:\n110 4 3\n", "RC: is '3'"),
    ],
)
def test_what_a_headed_file_cannot_mean_is_refused(write, text, cause):
    with pytest.raises(InputError, match=cause):
        read_encounters(write(text, "headed.txt"))


@pytest.mark.parametrize(
    "headers",
    [
        "2020-01,2020-02,2020-03,2020-04",
        "2019-11,2019-12,2020-01,2020-02",
        "01/2020,02/2020,03/2020,04/2020",
        "Nov-19,Dec-19,Jan-20,Feb-20",
    ],
)
def test_occasions_headed_by_months_are_a_month_apart(cases, write, headers):
    rows = (cases / "tags/month_headers.csv").read_text().partition("\n")[2]
    found = read_encounters(write(f"{headers}\n{rows}")).histories
    assert (found.animals, found.occasions, found.years_are_assumed) == (6, 4, False)
    assert found.years[:3] == pytest.approx(1 / 12)


def test_seasons_that_look_like_months_are_a_year_apart(write):
    found = read_encounters(write("2009-10,2010-11,2011-12\n1,0,1\n1,1,0\n0,1,1\n")).histories
    assert found.years.tolist() == [1, 1, 1]


def test_headers_that_have_no_order_are_refused(write):
    with pytest.raises(InputError, match="cannot be put in order"):
        read_encounters(write("2020-21,2020-22,2020-23\n1,0,1\n1,1,0\n0,1,1\n"))


@pytest.mark.parametrize(("unit", "in_a_year"), [("days", 365.25), ("months", 12)])
def test_columns_may_give_the_unit_of_the_time_at_large(cases, unit, in_a_year):
    options = ReadOptions(columns=f"first_length=a, last_length=b, {unit}=gap")
    pairs = read_remeasurements(file := cases / "growth/days_column.csv", options)
    assert list(pairs.years) == pytest.approx(list(pd.read_csv(file).gap / in_a_year))

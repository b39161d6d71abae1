"""Who the animal is: a column's header suggests it, and its values must agree."""

import numpy as np
import pandas as pd
import pytest

from turtle_demography import InputError, mark_recapture
from turtle_demography.catch_curve.reading import read_age_distribution
from turtle_demography.growth.reading import read_remeasurements
from turtle_demography.length_survival.reading import read_length_classes
from turtle_demography.mark_recapture.reading.encounters import read_encounters
from turtle_demography.nesting.reading import read_patrols
from turtle_demography.readers import ReadOptions

pytestmark = pytest.mark.filterwarnings("ignore::turtle_demography.AnalysisWarning")


def histories(data, **options):
    return read_encounters(data, options=ReadOptions(**options)).histories


def survival(found):
    return mark_recapture.fit_barker(found, "Phi(.) p(.)", starts=1).estimates().estimate["Phi"]


@pytest.fixture
def restarting(cases):
    return pd.read_csv(cases / "tags/ids_restart_at_each_site.csv")


@pytest.fixture
def late_pits(cases):
    return pd.read_csv(cases / "tags/pit_only_in_late_years.csv", dtype=str)


def test_numbers_that_restart_at_each_site_are_told_apart_by_changes_of_sex(restarting, noted):
    found, notes = noted(histories, restarting)
    assert (found.animals, survival(found)) == (240, pytest.approx(0.740, abs=5e-4))
    assert "each 'site' was taken to number its own animals" in notes
    assert histories(restarting, numbered_within="study").animals == 126


def test_changes_of_species_give_them_away_too(restarting):
    species = restarting.pop("sex").map({"M": "green", "F": "hawksbill"})
    assert histories(restarting.assign(species=species)).animals == 240


@pytest.mark.parametrize("is_dated", [False, True])
def test_with_no_sex_to_go_by_it_is_a_question_that_a_parameter_settles(restarting, is_dated):
    records = restarting.drop(columns="sex")
    if is_dated:  # each site is visited on a day of its own
        day = records.site.map({"East": "-06-01", "West": "-06-11", "Mill": "-06-21"})
        records["date"] = records.pop("year").astype(str) + day
    with pytest.raises(InputError, match=r'numbered_within "site".*numbered_within study'):
        histories(records)
    assert histories(records, numbered_within="site").animals == 240
    assert (
        histories(records, keep="site=East").animals == records.query("site == 'East'").id.nunique()
    )


def test_every_reader_of_animals_tells_them_apart(restarting):
    date = restarting.pop("year").astype(str) + "-06-01"
    records = restarting.assign(date=date, length=40, age=3)
    assert read_remeasurements(records.drop(columns="age")).animal.nunique() == 240
    assert read_patrols(records).patrols.seasons.animal.nunique() == 240
    assert read_age_distribution(records)["count"].sum() == len(records)


def test_a_wide_table_does_not_join_the_animals_of_two_sites(restarting):
    wide = pd.crosstab([restarting.site, restarting.id], restarting.year).reset_index()
    with pytest.raises(InputError, match="numbered_within"):
        histories(wide)
    assert histories(wide, numbered_within="site").animals == 240


def test_numbers_that_restart_each_year_are_a_question():
    sizes = {2010: 30, 2011: 22, 2012: 35, 2013: 18}
    records = pd.DataFrame(
        [(number + 1, year) for year, size in sizes.items() for number in range(size)],
        columns=["turtle", "year"],
    )
    with pytest.raises(InputError, match="each year has the numbers from 1 up"):
        histories(records)


@pytest.mark.parametrize("zones", [2, 3, 20])
def test_females_that_move_freely_along_a_beach_raise_no_question(cases, rng, zones):
    log = pd.read_csv(cases / "nesting/decline.csv").sort_values("date")
    numbered = pd.DataFrame({"turtle": pd.factorize(log.turtle_id)[0] + 1, "date": log.date})
    numbered["beach"] = rng.integers(zones, size=len(log))
    assert histories(numbered).animals == numbered.turtle.nunique()


def test_a_few_changes_of_sex_are_named_and_a_juvenile_may_mature(cases, noted):
    records = pd.read_csv(cases / "tags/plain_records.csv").sort_values("date")
    is_again = records.animal.duplicated()
    records["sex"] = np.where(is_again, "F", "J")
    assert "change their" not in noted(histories, records)[1]
    records["sex"] = "F"
    records.loc[is_again.idxmax(), "sex"] = "M"
    found, notes = noted(histories, records)
    assert found.animals == 60
    assert f"change their 'sex' ({records.animal[is_again.idxmax()]})" in notes


def test_a_full_mark_beside_late_pits_names_the_animals(late_pits, noted):
    found, notes = noted(histories, late_pits)
    assert (found.animals, found.occasions) == (101, 15)
    assert survival(found) == pytest.approx(0.864, abs=1e-3)
    assert "'Number' has one value for each marked animal" in notes


def test_columns_that_the_user_gave_stand_but_the_other_is_named(late_pits, noted):
    found, notes = noted(histories, late_pits, tag_columns="PIT")
    assert found.animals == 43
    assert 'tag_columns "Number, PIT"' in notes


def test_a_full_mark_that_no_recapture_bears_out_is_a_question(late_pits):
    late_pits["PIT"] = late_pits.PIT.mask(late_pits.PIT.duplicated())
    with pytest.raises(InputError, match='tag_columns "Number, PIT"'):
        histories(late_pits)


def test_row_numbers_and_measurements_beside_late_pits_are_no_marks(late_pits, rng):
    size = len(late_pits)
    others = late_pits.assign(Number=np.arange(size), mass=rng.integers(200, 400, size))
    assert histories(others).animals == 43


def test_a_known_tag_in_a_second_column_is_the_same_female(cases):
    options = ReadOptions(columns="date=fecha_recolecta")
    seasons = read_patrols(cases / "nesting/recapture_column.csv", options=options).patrols.seasons
    assert (seasons.animal.nunique(), seasons.years_away.count()) == (55, 35)


@pytest.mark.parametrize("header", ["ID", "Turtle", "individual"])
def test_a_column_that_numbers_the_rows_gives_way_to_tags(cases, header):
    records = pd.read_csv(cases / "tags/plain_records.csv").rename(columns={"animal": "tag"})
    assert histories(records.assign(**{header: np.arange(len(records)) + 1})).animals == 60


@pytest.mark.parametrize("read", [read_encounters, read_patrols, read_remeasurements])
def test_where_none_is_seen_twice_the_column_that_repeats_is_named(cases, read):
    records = pd.read_csv(cases / "tags/plain_records.csv").rename(columns={"animal": "Notch"})
    with pytest.raises(InputError, match=r'no animal is seen twice.*"animal=Notch"'):
        read(records.assign(ID=np.arange(len(records)) + 1, length=40))


def test_where_most_rows_lack_a_value_the_column_that_has_it_is_named(rng, noted):
    lengths = rng.normal(60, 8, 100).round(1)
    sample = pd.DataFrame({"length": lengths, "tape": lengths + 3, "mass": lengths / 3})
    sample.loc[20:, "length"] = np.nan
    assert '-p columns "length=tape"' in noted(read_length_classes, sample)[1]


def test_marks_that_fall_with_age_are_not_taken_for_counts(cases):
    file = cases / "catch_curves/number_is_the_mark.csv"
    with pytest.raises(InputError, match=r"30,425 animals.*150\."):
        read_age_distribution(file)
    for meaning, animals in (("animal", 150), ("count", 30425)):
        ages = read_age_distribution(file, options=ReadOptions(columns=f"{meaning}=Number"))
        assert ages["count"].sum() == animals


def test_marks_that_have_nothing_to_do_with_size_are_read_as_marks(rng, noted):
    sample = pd.DataFrame({"Number": rng.permutation(900)[:150] + 1})
    ages, notes = noted(read_age_distribution, sample.assign(age=rng.geometric(0.25, 150)))
    assert ages["count"].sum() == 150
    assert "read as each animal's mark" in notes
    assert read_length_classes(sample.assign(length=rng.normal(60, 8, 150))).total.sum() == 150


def test_a_tally_of_several_years_with_large_counts_is_still_a_tally(rng):
    tally = pd.DataFrame({"age": np.tile(np.arange(1, 11), 4), "year": np.repeat(range(4), 10)})
    tally["N"] = rng.poisson(10.0 ** (2 + tally.year) * 0.8**tally.age)
    assert read_age_distribution(tally)["count"].sum() == tally.N.sum()


def test_marks_beside_histories_are_not_taken_for_their_frequencies(rng):
    table = pd.DataFrame({"ch": ["110", "101", "011"] * 10, "N": rng.permutation(500)[:30] + 1})
    with pytest.raises(InputError, match='"freq=N" or "animal=N"'):
        histories(table)
    assert histories(table, columns="animal=N").animals == 30

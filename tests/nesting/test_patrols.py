"""From a patrol log to clutches, seasons and tags."""

import numpy as np
import pandas as pd
import pytest

from turtle_demography import AnalysisWarning, InputError, nesting
from turtle_demography.nesting.clutches import count_clutches
from turtle_demography.nesting.model import informed_parts
from turtle_demography.nesting.reading import read_patrols
from turtle_demography.readers import ReadOptions

pytestmark = pytest.mark.filterwarnings("ignore::turtle_demography.AnalysisWarning")


@pytest.fixture(scope="module")
def log():
    beach = nesting.Beach(seasons=8, recruits=12, pit_share=1, tag_loss=0.2)
    return nesting.simulate_patrols(beach, np.random.default_rng(1))[0]


@pytest.fixture
def read(write):
    return lambda rows, **options: read_patrols(write(rows.to_csv(index=False)), **options).patrols


def test_attempts_are_one_clutch_and_a_double_gap_is_a_missed_one():
    days = pd.Timestamp("2020-05-01") + pd.to_timedelta([0, 2, 2, 14, 39, 50], "D")
    found = count_clutches(pd.DataFrame({"animal": "a", "season": 2020, "date": days}), 12)
    assert found.seasons[["seen", "span"]].to_numpy().tolist() == [[4, 5]]
    assert found.gaps.to_numpy().tolist() == [[12, 1], [25, 2], [11, 1]]


@pytest.mark.parametrize(("interval", "detection"), [(9.5, 0.3), (14, 0.9), (21, 0.6)])
def test_the_internesting_interval_is_found_for_any_species(read, rng, interval, detection):
    beach = nesting.Beach(1, 30, interval=interval, interval_sd=interval / 9, detection=detection)
    found = read(nesting.simulate_patrols(beach, rng)[0]).clutches.interval
    assert found == pytest.approx(interval, rel=0.05)


def test_a_season_across_the_new_year_is_not_cut_in_two(read, log):
    southern = read(log.assign(date=log.date + pd.Timedelta(days=210)))
    assert southern.seasons.equals(read(log).seasons)


@pytest.mark.parametrize(
    ("header", "yes", "no"),
    [
        ("laid", "Y", "N"),
        ("Nested", "1", "0"),
        ("Result", "In Situ", "Dry Run"),
        ("activity", "N", "FC"),
        ("Outcome", "nest", "no nest"),
        ("resultado", "Nido", "Salida falsa"),
        ("産卵", "あり", "なし"),
    ],
)
def test_teams_say_in_many_ways_that_she_did_not_lay(read, log, header, yes, no):
    renamed = log.drop(columns="laid").assign(**{header: np.where(log.laid, yes, no)})
    assert read(renamed).seasons.equals(read(log[log.laid].drop(columns="laid")).seasons)


def test_a_tag_that_is_read_again_was_not_lost(read):
    rows = [(f"P{n}", "2001-06-01", f"L{n}", f"R{n}") for n in range(10)]
    rows += [("P0", "2003-06-01", None, "R0"), ("P0", "2005-06-01", "L0", "new")]
    seasons = read(pd.DataFrame(rows, columns=["PIT", "date", "left tag", "right tag"])).seasons
    assert seasons[["tags", "kept"]].head(2).to_numpy().tolist() == [[2, 2], [1, 0]]


@pytest.mark.parametrize("options", [None, ReadOptions(tag_columns="ID, left, right")])
def test_an_id_that_outlasts_the_tags_is_a_permanent_mark(read, log, options):
    seasons = read(log.rename(columns={"PIT": "ID"}), options=options).seasons
    assert seasons.permanent.all()
    assert seasons[["tags", "kept"]].sum().equals(read(log).seasons[["tags", "kept"]].sum())


def test_an_id_made_from_the_flipper_tags_is_no_permanent_mark(write, read, log):
    flippers = log.drop(columns="PIT")
    animals = read_patrols(write(flippers.to_csv(index=False), "tags.csv")).tags.names
    assert not read(flippers.assign(turtle=animals.to_numpy())).seasons.permanent.any()


def test_tags_that_are_never_lost_are_still_flipper_tags(read, rng):
    patrols = read(nesting.simulate_patrols(nesting.Beach(6, 10, tag_loss=0), rng)[0])
    assert set(patrols.seasons.tags) == {2}
    assert informed_parts(patrols).tag_loss


def test_parts_that_the_log_cannot_inform_are_off_with_a_note(read, log):
    with pytest.warns(AnalysisWarning, match="Survival and remigration need"):
        one_season = informed_parts(read(log[log.date.dt.year == 2004]))
    assert (one_season.clutches, one_season.survival, one_season.tag_loss) == (True, False, False)
    with pytest.warns(AnalysisWarning, match="Tag loss is not estimated"):
        assert informed_parts(read(log[["date", "PIT"]])).survival
    firsts = log.groupby([log.PIT, log.date.dt.year]).head(1)
    with pytest.warns(AnalysisWarning, match="Too few females were seen twice"):
        assert not informed_parts(read(firsts)).clutches
    with pytest.raises(InputError, match="Give every sighting"):
        informed_parts(read(log.groupby("PIT").head(1)))


def test_the_real_logs_read_with_no_preparation(outside):
    st_croix = read_patrols(outside / "nesters/stcroix_encounters.csv").patrols
    guiana = read_patrols(outside / "nesters/guiana_tags.csv").patrols
    assert (len(st_croix.years), guiana.seasons.animal.nunique()) == (45, 3272)
    for patrols in (st_croix, guiana):
        assert 9 < patrols.clutches.interval < 10.5  # leatherbacks lay every nine or ten days
    assert (informed_parts(st_croix).tag_loss, informed_parts(guiana).lost_together) == (
        False,
        True,
    )

"""Sites with their own calendars, effort files, and mistyped years."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.special import expit

from turtle_demography import AnalysisWarning, InputError
from turtle_demography import mark_recapture as mr
from turtle_demography.mark_recapture import worlds
from turtle_demography.mark_recapture.calendars import visits_from_catches
from turtle_demography.mark_recapture.reading.encounters import read_encounters
from turtle_demography.mark_recapture.reading.study import Study
from turtle_demography.readers.options import ReadOptions

pytestmark = pytest.mark.filterwarnings("ignore::turtle_demography.AnalysisWarning")


@pytest.fixture
def records(cases):
    return pd.read_csv(cases / "tags" / "rotating_sites.csv")


@pytest.fixture
def visits(records):
    found = records[["site", "year"]].drop_duplicates(ignore_index=True)
    return found.assign(hours=[8, 12, 30, 5] * 2 + [20, 6, 9, 14] * 2)


def read(data, options=None, **study):
    return read_encounters(data, Study.from_parameters(study), options).histories


def by_hand(records, visits, slope=False):
    """The CJS maximum, animal by animal, with no chance of capture where there was no visit."""
    hours = visits.pivot(index="site", columns="year", values="hours")
    seen = pd.crosstab(records.animal, records.year).to_numpy() > 0
    logs = np.log(hours.loc[records.groupby("animal").site.first()].to_numpy())

    def deviance(beta):
        phi = expit(beta[0])
        p = np.nan_to_num(expit(beta[1] + beta[2] * slope * logs))
        alive, dead = np.zeros((2, len(seen)))
        for year, caught in enumerate(seen.T):
            dead = (dead + alive * (1 - phi)) * ~caught
            alive = alive * phi * np.where(caught, p[:, year], 1 - p[:, year])
            alive[seen.argmax(axis=1) == year] = 1
        return -2 * np.log(alive + dead).sum()

    best = minimize(deviance, [1.0, 0.0, 0.0])
    return expit(best.x[0]), best.x[2], best.fun


def as_wide(records):
    seen = pd.crosstab([records.site, records.animal], records.year)
    return seen.rename(columns=str).reset_index()


def as_strings(records):
    wide = as_wide(records)
    return wide[["site", "animal"]].assign(ch=wide.iloc[:, 2:].astype(str).agg("".join, axis=1))


@pytest.mark.parametrize(
    ("layout", "study"),
    [
        (pd.DataFrame, {}),
        (pd.DataFrame, {"groups": ["site"]}),
        (lambda r: r.rename(columns={"site": "Playa"}), {"groups": ["Playa"]}),
        (lambda r: r.rename(columns={"site": "team"}), {"groups": ["team"]}),
        (as_wide, {}),
        (as_strings, {}),
    ],
)
def test_sites_visited_in_turn_agree_with_a_separate_likelihood(records, visits, layout, study):
    histories = read(layout(records), **study)
    fit, (survival, _, deviance) = mr.fit_barker(histories, "Phi(.) p(.)"), by_hand(records, visits)
    assert fit.neg2_log_lik == pytest.approx(deviance, abs=1e-3)
    assert fit.estimates().estimate["Phi"] == pytest.approx(survival, abs=1e-4)
    assert histories.calendar.visited.sum(axis=1).tolist() == [4] * 4


def test_a_calendar_passes_for_neither_skipping_nor_misfit(records, visits, rng):
    analysis = mr.analyse(read(records))
    assert not any(fit.design.model.lets_animals_return for fit in analysis.fits)
    assert analysis.tests.p_value.min() > 0.05
    assert analysis.bootstrap(40, rng).p_value > 0.05
    at_maximum = np.tile(analysis.best.maximum.estimate, (100, 1))
    assert not mr.predict(analysis.histories, analysis.best.design, at_maximum, rng).missed
    answer = mr.recommend(analysis, None)
    assert answer.estimate == pytest.approx(by_hand(records, visits)[0], abs=0.005)
    assert mr.fit_tests(read(records, empty_is_surveyed=True)).z["2.CT"] > 3


def test_where_sites_are_states_p_is_zero_in_the_state_that_was_not_visited(records, visits):
    histories = read(records, encounters="multistate")
    fit = mr.fit_barker(histories, "S(.) p(.) Psi(.)")  # nobody moves, so this is the CJS model
    assert fit.neg2_log_lik == pytest.approx(by_hand(records, visits)[2], abs=0.01)


@pytest.mark.parametrize(
    ("catches", "visited"),
    [
        ([30, 0, 28, 35, 31, 29], "101111"),
        ([2, 0, 1, 0, 0, 3, 1, 0], "11111111"),
        ([0, 0, 0, 20, 25, 18], "000111"),
        ([3, 4, 0, 5, 3, 4, 0, 0, 0, 0, 0, 0, 0, 0], "11111100000000"),
    ],
)
def test_only_gaps_that_chance_cannot_explain_are_missed_visits(catches, visited):
    found = visits_from_catches(np.array([catches]), np.ones(len(catches), bool))
    assert "".join(map(str, found[0].astype(int))) == visited


def test_small_sites_that_are_always_visited_are_rarely_given_gaps(rng):
    caught = rng.poisson(rng.uniform(0.3, 4, (500, 1)), (500, 12))
    assert (~visits_from_catches(caught, np.ones(12, bool))).any(axis=1).mean() < 0.02


@pytest.mark.parametrize(("places", "note"), [(3, "one area"), (30, "too many")])
def test_free_text_places_leave_the_likelihood_as_it_was(rng, places, note):
    histories = worlds.WORLDS["clean"](rng)
    animal, year = np.nonzero(np.repeat(histories.live, histories.frequency, axis=0))
    plain = pd.DataFrame({"animal": [f"T{n}" for n in animal], "year": year + 2000})
    text = [f"camp {y}, stop {rng.integers(places)}" for y in year]
    with pytest.warns(AnalysisWarning, match=note):
        found = read(plain.assign(location=text))
    fits = (mr.fit_barker(each, "Phi(.) p(.)").neg2_log_lik for each in (found, histories))
    assert next(fits) == pytest.approx(next(fits))


def test_animals_that_move_can_be_caught_when_their_site_is_not_visited(rng):
    histories = worlds.WORLDS["sites are visited in turn, and animals move"](rng)
    assert histories.calendar.animals_move
    analysis = mr.analyse(histories)
    assert all("visited" in fit.design.model.variables for fit in analysis.fits)
    assert mr.recommend(analysis, None).flag == "may be too high"
    assert "term visited" in mr.recommend(mr.analyse(histories, "Phi(.) p(.)"), None).caution


def test_one_animal_at_another_site_does_not_undo_the_calendar(records):
    moved = pd.DataFrame({"site": ["Bravo"], "animal": ["A003"], "year": [2001]})
    with pytest.warns(AnalysisWarning, match="1 recapture came"):
        histories = read(pd.concat([records, moved]))
    survival = mr.fit_barker(histories, "Phi(.) p(.)").estimates().estimate["Phi"]
    assert survival == pytest.approx(0.833, abs=0.003)


def test_animals_marked_at_no_site_are_left_out_where_calendars_differ(records, visits):
    is_blank = records.animal.isin(records.animal.unique()[::10])
    with pytest.warns(AnalysisWarning, match="Left out 42 animals with no site"):
        histories = read(records.assign(site=records.site.mask(is_blank)))
    deviance = by_hand(records[~is_blank], visits)[2]
    assert mr.fit_barker(histories, "Phi(.) p(.)").neg2_log_lik == pytest.approx(deviance, abs=1e-3)


def as_inp(records, write):
    rows = as_strings(records)
    counts = pd.get_dummies(rows.site, dtype=int).astype(str).agg(" ".join, axis=1)
    return write("\n".join(rows.ch + " " + counts + ";"), "sites.inp")


@pytest.mark.parametrize("layout", ["records", "dates", "wide", "inp", "states"])
def test_the_slope_on_log_effort_agrees_with_a_separate_likelihood(records, visits, write, layout):
    data, effort, study = records, visits.assign(site=visits.site.str.upper()), {}
    if layout == "dates":  # a season that spans the new year, and two surveys in each
        data = records.assign(date=records.year.astype(str) + "-12-20").drop(columns="year")
        data.loc[::2, "date"] = (records.year[::2] + 1).astype(str) + "-01-10"
        days = effort.year.astype(str) + "-12-20", (effort.year + 1).astype(str) + "-01-10"
        effort = pd.concat(effort.assign(date=day, hours=effort.hours / 2) for day in days)
        effort = effort.drop(columns="year")
    elif layout == "wide":
        data = as_wide(records)
    elif layout == "inp":
        data, study = as_inp(records, write), {"groups": sorted(set(records.site))}
    model = "S(.) p(effort) Psi(.)" if layout == "states" else "Phi(.) p(effort)"
    fit = mr.fit_barker(read(data, effort_file=effort, models=model, **study), model)
    _, slope, deviance = by_hand(records, visits, slope=True)
    assert fit.neg2_log_lik == pytest.approx(deviance, abs=0.01)
    assert mr.coefficients(fit).estimate["p: effort"] == pytest.approx(slope, abs=0.01)


def test_effort_is_among_the_default_models(rng):
    analysis = mr.analyse(worlds.WORLDS["effort varies, with an effort file"](rng))
    assert "effort" in analysis.best.design.model.factors("p")
    assert (
        analysis.covariate_curves().query("covariate == 'effort'").estimate.is_monotonic_increasing
    )


def test_a_listed_visit_that_caught_nothing_counts(records, visits):
    more = pd.concat([visits, pd.DataFrame({"site": ["Alpha"], "year": [2002], "hours": [5]})])
    fit = mr.fit_barker(read(records, effort_file=more), "Phi(.) p(.)")
    assert fit.neg2_log_lik == pytest.approx(by_hand(records, more)[2], abs=1e-3)


def test_an_effort_file_with_no_sites_still_leaves_each_site_its_calendar(records, visits):
    fit = mr.fit_barker(read(records, effort_file=visits.drop(columns="site")), "Phi(.) p(.)")
    assert fit.neg2_log_lik == pytest.approx(by_hand(records, visits)[2], abs=1e-3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda v: v.replace("Bravo", "Bravvo"), "no survey of 'Bravo'.*Bravvo"),
        (lambda v: v[v.year != 2004], "37 at Alpha in 2004"),
        (lambda v: v.assign(year=v.year - 100), "no survey falls in the study"),
    ],
)
def test_an_effort_file_that_contradicts_the_records_is_refused(records, visits, change, message):
    with pytest.raises(InputError, match=message):
        read(records, effort_file=change(visits))


def test_one_capture_with_no_listed_survey_is_kept_and_named(records, visits):
    extra = pd.DataFrame({"site": ["Alpha"], "animal": ["A003"], "year": [2002]})
    with pytest.warns(AnalysisWarning, match="1 at Alpha in 2002"):
        assert read(pd.concat([records, extra]), effort_file=visits).recaptures == 161


def test_levels_with_their_own_effort_are_fitted_together(records, visits):
    coasts = records.assign(coast=np.where(records.site < "C", "east", "west"))
    model = "Phi(.) p(effort)"
    levels = {
        level: mr.analyse(
            read(coasts, ReadOptions(by="coast", level=level), effort_file=visits), model
        )
        for level in ("east", "west")
    }
    shared = mr.shared_or_separate(levels).neg2_log_lik["Everything shared"]
    assert shared == pytest.approx(by_hand(records, visits, slope=True)[2], abs=0.01)


def test_a_mistyped_year_is_left_out_and_named_unless_the_years_take_it_in(records, write):
    records.loc[500, "year"] = 2021
    path = write(records.to_csv(index=False))
    with pytest.warns(AnalysisWarning, match="left out row 502.*2021"):
        assert read(path).occasions == 16
    assert read(path, first_year=2000).occasions == 16
    assert read(path, last_year=2021).occasions == 22


def test_a_death_in_a_year_with_no_survey_is_no_stray(records):
    alpha = records.query("site == 'Alpha'").assign(status="alive")
    once = alpha.drop_duplicates("animal", keep=False).head(1).assign(year=2002, status="dead")
    assert read(pd.concat([alpha, once]), encounters="live_dead").reports(1) == 1

"""Whatever a notebook holds in a variable shows itself as a sentence and a table."""

import warnings
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from turtle_demography import (
    catch_curve,
    growth,
    length_survival,
    mark_recapture,
    nest_counts,
    nesting,
)
from turtle_demography.catch_curve.reading import read_age_distribution
from turtle_demography.displays import Displayed
from turtle_demography.growth.reading import read_growth
from turtle_demography.inference import Fit, Sampler, StanModel
from turtle_demography.length_survival.reading import read_length_sample
from turtle_demography.mark_recapture.reading.encounters import read_encounters
from turtle_demography.nest_counts.reading import read_nest_counts
from turtle_demography.nesting.reading import read_patrols
from turtle_demography.population.deaths import Fisheries
from turtle_demography.population.draws import Draws
from turtle_demography.population.long_run import long_run_of
from turtle_demography.population.observed import observed_bycatch
from turtle_demography.population.reading.fisheries import read_observer_log
from turtle_demography.population.reading.life_cycles import read_life_cycle
from turtle_demography.population.reading.matrices import read_matrix
from turtle_demography.population.scenarios import compare_scenarios
from turtle_demography.readers.source import Source
from turtle_demography.resources import DATA

pytestmark = pytest.mark.filterwarnings("ignore::turtle_demography.AnalysisWarning")

SHORT = Sampler("stanli", 1, chains=2, warmup=60, draws=40, cores=1)
SCRIPT = "<script>"


def examples(method, *stems):
    return [DATA / "examples" / method / f"simulated_{stem}.csv" for stem in stems]


def of_catch_curve(rng):
    source = Source(pd.read_csv(*examples("catch_curve", "ages"), skiprows=1))
    return [source, catch_curve.recommended_curve(read_age_distribution(source))]


def of_length_survival(rng):
    sample = read_length_sample(*examples("length_survival", "lengths", "marks", "bodies"))
    known = length_survival.KnownGrowth(length_survival.GrowthPriors(100, 3, 0.07, 0.005))
    curve = length_survival.fit_lengths(sample.classes, known, SHORT, "corrected")
    point = length_survival.point_estimate(sample.humeri, sample.classes)
    return [sample, sample.classes, sample.humeri, known, curve, curve.fit, point]


def of_mark_recapture(rng):
    found = read_encounters(*examples("mark_recapture", "records"))
    analysis = mark_recapture.analyse(
        found.histories.captures_only(), "Phi(.) p(.); Phi(.) p(t)", engine="stanli"
    )
    checks = [analysis.bootstrap(3, rng, "stanli"), analysis.predict_from_prior(rng, studies=5)]
    return [found, found.histories, analysis, analysis.best, *checks]


def of_nesting(rng):
    log = read_patrols(*examples("nesting_females", "patrols"))
    found = nesting.fit_nesting(log.patrols, SHORT)
    return [log, log.patrols, found, found.fit, *found.checks(rng)]


def of_nest_counts(rng):
    sheet = nest_counts.simulate_counts(nest_counts.Rookery(5), rng).counts
    counts = read_nest_counts(sheet[::7], nights_per_count=1)
    curves = nest_counts.fit_seasons(counts, SHORT)
    totals = nest_counts.season_totals(counts, curves, rng)
    trend = nest_counts.fit_trend(nest_counts.join_beaches(totals, SHORT), SHORT)
    later = [nest_counts.red_list_evidence(trend, 4), nest_counts.years_to_show(trend, 0.03)]
    return [counts, curves, totals, trend.yearly, trend, *later]


def of_growth(rng):
    data = read_growth(*examples("growth", "lengths_at_age", "pairs"))
    fits = growth.fit_curves(data.points, "von_bertalanffy", sampler=SHORT)
    tagged = growth.fit_remeasurements(growth.length_histories(data.remeasured), SHORT)
    annual = growth.AnnualGrowth({"all": data.remeasured})
    return [
        data,
        fits,
        fits.chosen,
        fits.chosen.model,
        growth.RecommendedCurve(fits),
        tagged,
        annual,
    ]


def of_population(rng):
    life = read_life_cycle(DATA / "examples" / "population" / "simulated_population.yaml")
    draws = Draws(life, 20, rng)
    long_run, outlook = long_run_of(draws), compare_scenarios(draws, rng, 20, 30)
    log = observed_bycatch(read_observer_log(*examples("population", "sets", "strata")), SHORT, rng)
    matrices = [long_run.analysis, long_run.analysis.matrix]
    return [life, draws, long_run, outlook, outlook.baseline, Fisheries(draws), log, *matrices]


METHODS = [
    of_catch_curve,
    of_length_survival,
    of_mark_recapture,
    of_nesting,
    of_nest_counts,
    of_growth,
    of_population,
]


@cache
def made_by(method):
    return method(np.random.default_rng(1))


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_each_object_shows_a_sentence_and_a_table_without_fitting_or_a_note(method, monkeypatch):
    objects = made_by(method)
    monkeypatch.setattr(StanModel, "__init__", None)
    for each in objects:
        # A display is silent, so a note raised in making it would be lost.
        with warnings.catch_warnings(action="error"):
            sentences, table = each._what_it_is(), each._main_table()
        assert sentences.endswith(".")
        assert len(sentences) < 350
        assert repr(each) == f"<{type(each).__name__}: {sentences}>"
        assert (table is None) == isinstance(each, growth.GrowthModel)
        assert ("<td" in each._repr_html_()) == (table is not None), sentences


def test_labels_stay_text():
    stages = [SCRIPT, "adult"]
    matrix = read_matrix(pd.DataFrame([[0, 4], [0.2, 0.9]], stages, stages))
    found = read_encounters(pd.DataFrame({"ch": ["110", "011", "110"], "group": [*stages, SCRIPT]}))
    life = read_life_cycle(None, matrix.labelled(), changes={"name": SCRIPT})
    for each in (matrix, found, found.histories, life, Source(f"{SCRIPT}.csv")):
        assert SCRIPT not in each._repr_html_()
        assert "&lt;script&gt;" in each._repr_html_()


def test_a_fit_says_whether_it_converged_and_summarises_its_scalars(rng):
    draws = {"survival": rng.random((4, 500)), "effect": rng.random((4, 500, 3))}
    fit = Fit("cjs", "stanli", {}, 1.0, draws, {"diverging": np.zeros((4, 500))})
    assert "cjs, in 4 chains of 500 draws. It passed" in repr({"first": fit})
    assert ("survival" in fit._repr_html_(), "effect" in fit._repr_html_()) == (True, False)
    assert "effect[3]" in replace(fit, draws={"effect": draws["effect"]})._repr_html_()
    diverged = replace(fit, sample_stats={"diverging": np.eye(4, 500)})
    assert "failed its convergence checks: 4 divergent" in repr(diverged)
    large = replace(fit, draws={"effect": rng.random((4, 500, 300))})
    assert "will say whether it converged" in repr(large)


def test_the_table_of_histories_has_each_once_with_the_commonest_first():
    rows = pd.DataFrame({"ch": ["011", "110", "110", "110"], "group": list("FFFM")})
    assert read_encounters(rows).histories.table.to_numpy().tolist() == [
        ["110", 2, "F"],
        ["011", 1, "F"],
        ["110", 1, "M"],
    ]


def test_a_display_neither_raises_nor_warns():
    class HalfMade(Displayed):
        def _what_it_is(self):
            warnings.warn("A note.", stacklevel=1)
            return "It is half made."

        def _main_table(self):
            return self.missing

    with warnings.catch_warnings(action="error"):
        assert HalfMade()._repr_html_() == "<p>It is half made.</p>"
        assert repr(Fit.__new__(Fit)) == "<Fit>"

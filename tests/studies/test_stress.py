import numpy as np
import pandas as pd
import pytest
from terminal import succeeds, turtles

from turtle_demography import studies
from turtle_demography.inference import Sampler
from turtle_demography.report import open_results
from turtle_demography.studies.stress import WORLDS_BY_METHOD as WORLDS
from turtle_demography.studies.stress import stress_verdict


def test_the_summary_counts_coverage_and_warnings_among_the_answered():
    fits = pd.DataFrame(
        {
            "estimate": [0.8, 0.9, 0.7, np.nan],
            "lower": [0.7, 0.88, 0.6, np.nan],
            "upper": [0.9, 0.92, 0.86, np.nan],
            "warned": [False, True, False, None],
        }
    ).assign(method="catch_curve", world="clean", estimator="default", truth=0.85)
    row = studies.stress_summary(fits).iloc[0]
    assert (row.samples, row.answered) == (4, 3)
    assert (row.bias, row.coverage, row.warned) == pytest.approx((-0.05, 2 / 3, 1 / 3))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::turtle_demography.AnalysisWarning")
@pytest.mark.parametrize("method", WORLDS)
def test_each_default_finds_the_truth_of_its_clean_world(method, rng):
    module = WORLDS[method]
    clean = next(iter(module.WORLDS.values()))(rng)
    answer = module.ESTIMATORS["default"](clean, Sampler("stanli", 1, 2, 200, 200, cores=1))
    assert abs(answer.estimate - module.TRUTH[answer.quantity]) < 3.5 * answer.se


@pytest.mark.slow
def test_the_command_shows_the_default_covering_where_fsa_does_not(tmp_path):
    succeeds("stress", "catch_curve", "--replicates", "10", "--out", tmp_path)
    results = open_results(tmp_path / "stress")
    by_estimator = results.table("estimates").groupby("estimator").coverage.mean()
    assert by_estimator["default"] > 0.9 > by_estimator["FSA Chapman-Robson"]
    assert "figures/stress.png" in results.record["files"]
    assert "catch_curve" in turtles("stress", "catchcurve", "--out", tmp_path).stderr


def test_the_verdict_counts_clean_worlds_apart_and_needs_every_estimate_to_cover_or_be_flagged():
    rows = [
        ("clean", "default", 0.85, ""),
        ("flagged", "default", 0.5, "lower bound"),
        ("half right", "default", 0.85, ""),
        ("half right", "default: survival_recent", 0.5, ""),
        ("right", "default", 0.85, ""),
        ("right", "a peer", 0.5, ""),
    ]
    fits = pd.DataFrame(rows, columns=["world", "estimator", "estimate", "flag"])
    fits = fits.assign(lower=fits.estimate - 0.1, upper=fits.estimate + 0.1, warned=False)
    verdict = stress_verdict(studies.stress_summary(fits.assign(method="catch_curve", truth=0.85)))
    assert "Of the 3 worlds with a fault" in verdict
    assert "samples in 1, and covers it or is flagged in 2. Of the 1 clean" in verdict

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from turtle_demography import catch_curve
from turtle_demography.catch_curve.reading import read_age_distribution
from turtle_demography.readers import ReadOptions

pytestmark = pytest.mark.filterwarnings("ignore::turtle_demography.AnalysisWarning")


def answer_of(path, **options):
    return catch_curve.recommended_curve(read_age_distribution(path, **options)).answer()


def classical(sample, **limb):
    ranges = {"all": catch_curve.unbroken_limb(sample, **limb)}
    return catch_curve.classical_estimates(sample, ranges)


def test_a_tally_gives_one_answer_with_or_without_its_empty_ages(cases):
    files = [cases / f"catch_curves/{name}_zeros.csv" for name in ("omitted", "with")]
    without, whole = map(answer_of, files)
    assert without.estimate == pytest.approx(whole.estimate, abs=0.002)
    assert whole.lower < 0.9 < whole.upper
    line = classical(read_age_distribution(files[0]), minimum_count=1).loc["survival_regression"]
    assert line.lower < 0.9 < line.upper


def test_a_long_tail_is_used_whole(cases):
    path = cases / "catch_curves/long_tail.csv"
    answer = answer_of(path)
    assert answer.lower < 0.9 < answer.upper
    row = classical(read_age_distribution(path)).loc["survival_chapman_robson"]
    assert row.lower < 0.9 < row.upper


def test_sites_are_fitted_apart_and_found_to_differ(cases):
    def site(name):
        options = ReadOptions(by="site", level=name)
        return read_age_distribution(cases / "catch_curves/two_sites.csv", options=options)

    samples = {name: site(name) for name in ("North", "South")}
    slopes = [classical(sample).estimate["Z_regression"] for sample in samples.values()]
    assert slopes == pytest.approx([0.20070, 0.60260], abs=1e-5)
    curves = {name: catch_curve.recommended_curve(sample) for name, sample in samples.items()}
    assert catch_curve.shared_or_separate(curves).p_value[0] < 0.001
    twice = dict.fromkeys("ab", curves["North"])
    assert catch_curve.shared_or_separate(twice).p_value[0] == pytest.approx(1)


def test_a_last_class_of_all_older_animals_gives_the_geometric_survival(write):
    counts = 100_000 * 0.8 ** np.arange(8)
    rows = "".join(f"{age},{count:.0f}\n" for age, count in enumerate(counts))
    path = write(f"age,count\n{rows}8+,{100_000 * 0.8**8 / 0.2:.0f}\n")
    assert answer_of(path, last_may_be_open=True).estimate == pytest.approx(0.8, abs=0.001)
    sample = read_age_distribution(path, last_may_be_open=True)
    assert classical(sample).estimate["survival_chapman_robson"] == pytest.approx(0.8, abs=0.001)


def test_the_interval_widens_and_covers_when_cohorts_vary(rng):
    age, covered = np.arange(30), []
    for _ in range(12):
        counts = rng.poisson(3000 * 0.8**age * rng.lognormal(0, 0.4, age.size))
        row = catch_curve.cohort_curve(age, counts).survival_row()
        covered.append(row["lower"] < 0.8 < row["upper"])
        assert row["se"] > 2 * 0.2 * np.sqrt(0.8 / counts.sum())  # the geometric's own error
    assert sum(covered) >= 11


@pytest.mark.parametrize(("bend", "fails"), [(0, False), (0.012, True)])
def test_the_predictive_check_fails_on_a_bent_curve_alone(bend, fails, rng, sampler):
    age = np.arange(16)
    counts = rng.poisson(400 * np.exp(-0.1 * age - bend * age**2))
    fit = catch_curve.fit_age_model(age, counts, replace(sampler, chains=2, draws=400))
    limb = pd.DataFrame({"age": age, "count": counts})
    assert (catch_curve.bend_check(fit, limb) < 0.01) == fails

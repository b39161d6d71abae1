"""Covariates, states, age classes and the tests of fit, against what other programs print."""

import pytest

from turtle_demography import mark_recapture as mr
from turtle_demography.mark_recapture.reading.encounters import read_encounters
from turtle_demography.mark_recapture.reading.study import Study

pytestmark = pytest.mark.filterwarnings("ignore::turtle_demography.AnalysisWarning")


def fitted(path, model, **study):
    return mr.fit_barker(read_encounters(path, Study(models=model, **study)).histories, model)


def test_individual_covariates_agree_with_mark(outside):
    path = outside / "peers" / "dipper_weight.inp"
    fit = fitted(path, "Phi(nsex+weight) p(.)", covariates=["nsex", "weight"])
    assert fit.neg2_log_lik == pytest.approx(665.87058, abs=1e-4)
    slopes = mr.coefficients(fit).estimate.head(3).tolist()
    assert slopes == pytest.approx([0.1867219, 0.0894991, 0.0861500], abs=1e-5)


def test_covariates_of_time_agree_with_mark(outside, write):
    floods = write("occasion,flood,high\n1,0,0\n2,1,0\n3,1,1\n4,0,0\n5,0,0\n6,0,0\n7,0,0\n")
    fit = fitted(outside / "peers" / "dipper.inp", "Phi(flood) p(high)", time_file=floods)
    assert fit.neg2_log_lik == pytest.approx(660.06069, abs=1e-4)


@pytest.mark.parametrize(
    ("file", "model", "study", "neg2_log_lik", "rates"),
    [
        (
            "peers/mstrata.inp",
            "S(state) p(state) Psi(state)",
            {},
            30443.705,
            [0.6891834, 0.6891834, 0.6860577],
        ),
        (
            "peers/mexico_green.inp",
            "Phi(2age) p(t)",
            {"intervals": [0.4, 0.6] * 18},
            8667.0879,
            [0.4031271, 0.7181720],
        ),
        (
            "peers/buzzard_barker.csv",
            "S(3age) p(0) r(.) R(.) R'(.) F(1) F'(0)",
            {},
            9474.558,
            [0.46538, 0.54484, 0.77762, 0.10285, 0.39675, 0.08795],
        ),
        ("nesters/stcroix.inp", "Phi(.) p(.)", {}, 9353.1918, [0.8665417]),
    ],
    ids=["states", "unequal intervals", "resightings and three ages", "45 years"],
)
def test_real_studies_agree_with_mark(outside, file, model, study, neg2_log_lik, rates):
    fit = fitted(outside / file, model, **study)
    assert fit.neg2_log_lik == pytest.approx(neg2_log_lik, abs=1e-3)
    assert fit.estimates().estimate.head(len(rates)).tolist() == pytest.approx(rates, abs=1e-5)


def test_the_tests_of_fit_agree_with_r2ucare(outside):
    both = read_encounters(outside / "peers" / "ucare_dipper.inp").histories
    males, females = (mr.fit_tests(both.rows(both.group == group)) for group in (0, 1))
    assert females.chi_square.tolist() == pytest.approx([4.985, 2.041, 3.250, 0], abs=1e-3)
    assert females.freedom.tolist() == [5, 3, 4, 0]
    assert males.chi_square["3.SR"] == pytest.approx(6.778, abs=1e-3)


def test_a_real_beach_shows_skipped_years_and_is_given_models_for_them(outside):
    found = read_encounters(outside / "nesters" / "guiana_tags.csv")
    assert (found.histories.animals, found.histories.occasions) == (3272, 14)  # one stray, in 1991
    assert mr.analyse(found.histories).best.design.model.lets_animals_return

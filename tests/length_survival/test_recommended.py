from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from turtle_demography import AnalysisWarning, InputError, length_survival
from turtle_demography.length_survival import GrowthPriors, KnownGrowth, LifeHistory
from turtle_demography.length_survival.reading import read_humeri, read_length_classes
from turtle_demography.papers.inoue2024 import clustering

KNOWN = KnownGrowth(GrowthPriors(104, 4, 0.04, 0.004))


@pytest.fixture
def short(sampler):
    return replace(sampler, chains=2, warmup=250, draws=300)


def test_animals_that_differ_in_growth_get_an_interval_that_covers(cases, short):
    classes = read_length_classes(cases / "catch_curves/varied_growth.csv")
    answer = length_survival.fit_lengths(classes, KNOWN, short).answer()
    assert answer.lower < 0.85 < answer.upper
    assert length_survival.fit_lengths(classes, KNOWN, short, "corrected").answer().lower > 0.86


def test_humeri_by_animal_give_the_spread_of_growth(rng, short):
    humeri = length_survival.simulate_humeri(20, 0.04, 5.3, (0.05, 4), (400, 60), rng, 50, 0.25)
    marks = length_survival.fit_marks(humeri, short)
    known = length_survival.growth_from_humeri(
        marks, length_survival.fit_length_radius(humeri, short)
    )
    assert known.rate_spread[0] == pytest.approx(0.25, abs=0.07)
    assert abs(known.priors.growth_rate - 0.04) < 3 * known.priors.growth_rate_sd
    assert known.correlation < -0.3


def test_the_clustered_error_is_the_scatter_over_repeated_samples(rng):
    def sample():
        humeri = length_survival.simulate_humeri(20, 0.04, 5, (0.03, 4), (400, 9), rng, 50, 0.3)
        # One animal's marks lie at like radii, as in a real humerus.
        in_order = humeri.marks.assign(radius=np.sort(humeri.marks.radius))
        pace = rng.normal(1, 0.3, 51)[in_order.animal]
        width = pace * 0.04 * (20 - in_order.radius) + rng.normal(0, 0.03, 400)
        return replace(humeri, marks=in_order.assign(width=width))

    samples = [sample() for _ in range(80)]
    found = pd.DataFrame(map(clustering, samples)).mean()
    scatter = np.std([np.log1p(each.mark_line()[0]) for each in samples])
    assert found.se_by_animal == pytest.approx(scatter, rel=0.2)
    assert found.se_as_independent < scatter / 2


def test_many_populations_converge_in_few_steps(rng, short):
    mortality = np.linspace(0.12, 0.3, 8)
    lives = [LifeHistory(rate, 104, 0.04, 0.7, 28) for rate in mortality]
    lengths = np.concatenate([length_survival.simulate_lengths(life, 800, rng) for life in lives])
    classes = length_survival.length_classes(lengths, populations=np.arange(8).repeat(800))
    fit = length_survival.fit_lengths(classes, KNOWN, short).fit
    assert fit.flag == ""
    assert fit.sample_stats["n_steps"].mean() < 64
    assert np.corrcoef(np.median(fit["mortality"], axis=0), mortality)[0, 1] > 0.9


def test_populations_get_a_survival_each_and_a_typical_one(rng, short):
    lives = [LifeHistory(rate, 104, 0.04, 0.7, 28) for rate in (0.12, 0.3)]
    lengths = np.concatenate([length_survival.simulate_lengths(life, 800, rng) for life in lives])
    classes = length_survival.length_classes(lengths, populations=np.repeat(["a", "b"], 800))
    survival = length_survival.fit_lengths(classes, KNOWN, short).estimates().estimate
    assert survival["survival[a]"] > survival["survival"] > survival["survival[b]"]
    assert survival["mortality[b]"] / survival["mortality[a]"] == pytest.approx(2.5, rel=0.3)


def test_a_row_for_each_tag_is_one_animal(cases):
    with pytest.warns(AnalysisWarning, match="same capture"):
        assert read_length_classes(cases / "catch_curves/row_per_tag.csv").total.sum() == 150


def test_spellings_of_a_population_are_one(cases):
    with pytest.warns(AnalysisWarning, match="north bay"):
        classes = read_length_classes(cases / "catch_curves/label_spellings.csv")
    assert classes.populations == ("North bay",)


@pytest.mark.parametrize(
    ("names", "animals"),
    [(lambda n: n // 4, 6), (lambda n: "" if n % 4 else n, 6), (lambda n: n, None)],
)
def test_an_animal_may_stand_on_its_first_mark_alone_but_row_numbers_are_none(
    write, names, animals
):
    rows = "".join(f"{names(n)},{5 + n / 3:.2f},{0.6 - n / 60:.3f}\n" for n in range(24))
    bodies = write("length,radius\n" + "".join(f"{5.1 * r},{r}\n" for r in range(6, 12)), "b.csv")
    marks = read_humeri(write("ID,radius,width\n" + rows), bodies).marks
    assert (marks.animal.nunique() if "animal" in marks else None) == animals


def test_lengths_without_growth_ask_for_it():
    with pytest.raises(InputError, match="need a growth curve"):
        length_survival.known_growth(None, None, None)

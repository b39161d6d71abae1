"""The growth notebook on a user's files, under its own name and under its paper's."""

import subprocess
import sys

import numpy as np
import pytest

from turtle_demography import InputError
from turtle_demography.population.reading.earlier_runs import with_draws
from turtle_demography.readers.documents import read_yaml
from turtle_demography.results.folder import open_results

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:The draws of")]


def run(name, folder, **parameters):
    given = [part for key, value in parameters.items() for part in ("-p", key, str(value))]
    command = [sys.executable, "-m", "turtle_demography", "run", name, "--quick", "--out", folder]
    done = subprocess.run([*command, *given], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return open_results(folder / name)


def test_each_sex_has_its_answer_and_the_two_are_compared(cases, tmp_path):
    file, options = (
        cases / "growth" / "two_sexes.csv",
        {"models": "von_bertalanffy", "error": "constant"},
    )
    results = run("growth", tmp_path, data_file=file, by="sex", **options)
    answers = results.table("estimates").set_index("quantity").estimate.head(2).to_dict()
    assert answers == pytest.approx({"asymptote[F]": 100.472, "asymptote[M]": 75.211}, abs=0.002)
    assert results.table("shared_or_separate").levels[0] == "separate"


def test_the_papers_name_keeps_its_rows_and_files_and_each_habitat_has_a_duration(cases, tmp_path):
    results = run(
        "chevallier2020",
        tmp_path,
        data_file=cases / "populations" / "fitted_rates_lengths.csv",
        recaptures_file=cases / "growth" / "clean_records.csv",
        models="von_bertalanffy",
    )
    estimates = results.table("estimates").set_index("quantity").estimate
    released = (
        "rate asymptote sd_intercept sd_slope start quality[wild] t0 fabens_asymptote fabens_rate"
    )
    assert list(estimates.index) == released.split()
    tables = "annual_growth estimates_by_model fabens loo maximum_likelihood model_selection"
    assert {*tables.split(), "posterior", "priors", "table_1"} <= set(results.record["tables"])
    figures = {"lengths_at_age", "figure_2", "figure_5", "figure_6", "predictive_check"}
    assert figures <= set(results.record["figures"])

    path = cases / "populations" / "fitted_rates.yaml"
    wanted = read_yaml(path)["rates"]["benthic_years"]["uncertainty"]

    def years(**habitat):
        document = with_draws({"rate": {"uncertainty": wanted | habitat}}, tmp_path, path)
        return np.median(document["rate"]["uncertainty"]["values"])

    with pytest.raises(InputError, match="habitat as one of: captive, wild"):
        years()
    captive = (
        np.log((estimates["asymptote"] - 35) / (estimates["asymptote"] - 90)) / estimates["rate"]
    )
    found = years(habitat="captive"), years(habitat="wild")
    assert found == pytest.approx((captive, captive / estimates["quality[wild]"]), rel=0.03)

"""`population` and `viability` on a user's files, under their own names and their papers'."""

import pytest
from terminal import succeeds, turtles

from turtle_demography import InputError, population
from turtle_demography.population.reading.life_cycles import read_population
from turtle_demography.report import open_results
from turtle_demography.resources import DATA

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore::turtle_demography.AnalysisWarning"),
]

EXAMPLES = DATA / "examples"


def flags(**parameters):
    return [part for name, value in parameters.items() for part in ("-p", name, value)]


def run(name, folder, **parameters):
    succeeds("run", name, "--quick", "--out", folder, *flags(**parameters))
    return open_results(folder / name)


def estimates(results):
    return results.table("estimates").set_index("quantity").estimate


def test_the_papers_name_keeps_its_rows_and_files_beside_the_true_delay(cases, tmp_path):
    results = run(
        "roast2023",
        tmp_path,
        population_file=cases / "populations" / "nest_protection.yaml",
        sets_file=EXAMPLES / "population" / "simulated_sets.csv",
        strata_file=EXAMPLES / "population" / "simulated_strata.csv",
    )
    rows = (
        "lambda R0 generation_time mean_age_of_parents cohort_generation_time damping_ratio "
        "stochastic_lambda_current stochastic_lambda_protected hatchlings_to_hold bycatch_deaths "
        "bycatch_deaths_stan"
    )
    assert list(estimates(results).index) == rows.split()
    tables = "bycatch bycatch_check bycatch_posterior elasticities matrix rates scenarios stages"
    assert {*tables.split(), "sensitivities", "stable_stages"} <= set(results.record["tables"])
    figures = "bycatch extinction_risk figure_1 figure_2 figure_3 stable_stages"
    assert set(figures.split()) <= set(results.record["figures"])
    adults = results.table("by_year").set_index(["scenario", "year"]).adults["protected"]
    assert adults[[29, 100]].round().tolist() == [1188, 2197]
    assert any("use outcomes.csv" in note for note in results.record["notes"])


def test_a_matrix_with_its_births_has_scenarios(cases, write, tmp_path):
    results = run(
        "population",
        tmp_path,
        matrix_file=cases / "populations" / "births_two_rows_large.csv",
        fertility_file=write("stage,small,large,adult\nsmall,0,0,6\nlarge,0,0,2\nadult,0,0,0\n"),
        scenarios="{hunted: {rates: {adult_survival: 0.5}}}",
        adults=200,
    )
    found = estimates(results)
    assert found.iloc[:3].tolist() == pytest.approx([1.140915, 2.166667, 5.8650], rel=1e-5)
    assert found["final_adults_baseline"] == pytest.approx(200 * found["lambda"] ** 100)
    assert found["chance_of_beating_baseline_hunted"] == 0


def test_each_year_of_a_log_has_its_deaths_and_a_population_may_name_one(write, tmp_path):
    rows = "nets,1,0,2019\nnets,1,1,2019\nnets,1,3,2020\nnets,1,1,2020\n" * 100
    life = "adults: 2000\nstages: {all: {survival: 0.8, fecundity: 0.3}}\n"
    results = run(
        "population",
        tmp_path,
        sets_file=write("stratum,effort,captures,year\n" + rows),
        strata_file=write("stratum,fleet_effort,mortality\nnets,200,0.5\n", "strata.csv"),
        population_file=write(life + "deaths: {nets: {all: nets_deaths_2020}}", "p.yaml"),
        by="year",
    )
    found = estimates(results)[["bycatch_deaths[2019]", "bycatch_deaths[2020]", "deaths_now"]]
    assert found.tolist() == pytest.approx([50, 200, 200], rel=0.04)
    assert results.table("shared_or_separate").levels[0] == "separate"


def test_deaths_that_cannot_be_are_refused_in_one_line(write, tmp_path):
    text = "adults: 100\nstages: {all: {survival: 0.8, fecundity: 0.3}}\ndeaths: {nets: {all: 50}}"
    file = write(text, "p.yaml")
    result = turtles("run", "viability", "--out", tmp_path / "out", *flags(population_file=file))
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert "Stage 'all' cannot lose 50.0 females a year to nets" in result.stderr


def test_fitted_rates_ask_for_a_habitat_and_run_their_scenarios(cases, write, tmp_path):
    files = cases / "populations"
    ages = run("bjorndal2003", tmp_path, data_file=files / "fitted_rates_ages.csv")
    lengths = files / "fitted_rates_lengths.csv"
    run("chevallier2020", tmp_path, data_file=lengths, models="von_bertalanffy")
    with pytest.raises(InputError, match="habitat as one of: captive, wild"):
        read_population(files / "fitted_rates.yaml", tmp_path)

    def living(habitat):
        text = (files / "fitted_rates.yaml").read_text()
        return write(text.replace("to_length: 90", f"to_length: 90, habitat: {habitat}"), "p.yaml")

    captive = read_population(living("captive"), tmp_path)
    assert population.growth_rate(captive) == pytest.approx(1.117, abs=0.006)
    results = run("synthesis", tmp_path, population_file=living("wild"))
    assert list(estimates(results).index) == ["lambda", "probability_of_decline"]
    assert estimates(results)["lambda"] == pytest.approx(1.004, abs=0.006)
    assert results.table("outcomes").chance_of_beating_baseline[1] == 1

    rates = {"benthic_survival": {"uncertainty": {"results": "bjorndal2003"}}}
    recommended = read_population(living("wild"), tmp_path, rates).values["benthic_survival"]
    assert recommended == ages.record["recommended"]["survival"]["estimate"]

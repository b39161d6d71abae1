import csv
import json
from pathlib import Path

import arviz
import numpy as np
import pandas as pd
import pytest
import xarray
from terminal import snapshot

from turtle_demography import AnalysisWarning, InputError
from turtle_demography.drawing.marks import forest
from turtle_demography.inference import Fit
from turtle_demography.pages.index import write_index
from turtle_demography.population import draw_rates
from turtle_demography.population.reading.life_cycles import read_population
from turtle_demography.report import open_results
from turtle_demography.report.writer import ResultsWriter
from turtle_demography.results.publishing import publish

HOSTILE = ["=SUM(A1)", "<script>alert(1)</script>", r"$\frac{$ 5$", "@a", "+b", "-0.5"]


def staged(folder, text="one", tables=("estimates",), draws=None, basis="user", species=None):
    writer = ResultsWriter(folder, "study")
    for name in tables:
        writer.table(name, pd.DataFrame({"quantity": [text]}), "", basis)
    if draws:
        stats = {"diverging": np.zeros((4, 500), bool)}
        writer.fit("fit", Fit("program", "stanli", {}, 0, draws, stats), basis)
    entries = {"seed": 1, "engine": "stanli", "parameters": {"quick": False}}
    writer.finish(basis=basis, headline=text, species=species, **entries)
    return folder


def test_a_users_text_stays_text_in_a_spreadsheet_a_figure_and_a_page(tmp_path):
    writer = ResultsWriter(tmp_path / "staged", "study")
    table = pd.DataFrame(
        {"estimate": -1.0, "lower": -2.0, "upper": 0.0}, pd.Index(HOSTILE, name="=name")
    )
    writer.table("estimates", table, HOSTILE[1], "user")
    writer.figure("names", forest(table, HOSTILE[2]), HOSTILE[1], "user")
    writer.finish(
        basis="user", headline=HOSTILE[1], seed=1, engine="stanli", parameters={"quick": False}
    )
    publish(tmp_path / "staged", tmp_path / "study")
    rows = list(csv.reader((tmp_path / "study/tables/estimates.csv").read_text().splitlines()))
    assert [row[0] for row in rows] == ["'=name", "'=SUM(A1)", *HOSTILE[1:3], "'@a", "'+b", "-0.5"]
    assert rows[1][1] == "-1"
    page = write_index(tmp_path).read_text()
    assert "<script" not in page
    assert "&lt;script&gt;" in page
    assert "http" not in page


def test_publishing_replaces_its_own_files_and_keeps_everybody_elses(tmp_path):
    target = tmp_path / "study"
    publish(staged(tmp_path / ".a", tables=("estimates", "old", "edited")), target)
    (target / "tables/edited.csv").write_text("my edit")
    (target / "tables/new.csv").write_text("my table")
    (target / "notes.txt").write_text("my notes")
    kept = publish(staged(tmp_path / ".b", "two", ("estimates", "edited", "new")), target)
    files = snapshot(target)
    assert sorted(path.name for path in kept) == ["edited.kept-1.csv", "new.kept-1.csv"]
    assert {b"my edit", b"my table", b"my notes"} <= set(files.values())
    assert Path("tables/old.csv") not in files
    assert open_results(target).table("new").quantity.item() == "two"


def test_a_record_cannot_make_a_run_delete_files_elsewhere(tmp_path):
    target = tmp_path / "study"
    publish(staged(tmp_path / ".a"), target)
    record = open_results(target).record
    (tmp_path / "mine.csv").write_bytes((target / "tables/estimates.csv").read_bytes())
    record["files"]["../mine.csv"] = record["files"]["tables/estimates.csv"]
    (target / "run.json").write_text(json.dumps(record))
    publish(staged(tmp_path / ".b"), target)
    assert (tmp_path / "mine.csv").exists()


def test_a_move_that_fails_is_undone(tmp_path, monkeypatch):
    target, replace = tmp_path / "study", Path.replace
    publish(staged(tmp_path / ".a"), target)
    before, second = snapshot(target), staged(tmp_path / ".b", "two")

    def locked(source, destination):
        if source == second / "tables/estimates.csv":
            raise PermissionError(13, "Permission denied", str(destination))
        return replace(source, destination)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(InputError, match="previous results were kept"):
        publish(second, target)
    assert snapshot(target) == before


def test_somebody_elses_index_is_kept(tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.warns(AnalysisWarning, match=r"kept as index\.kept-1\.html"):
        write_index(tmp_path)
    write_index(tmp_path)
    assert sorted(p.name for p in tmp_path.iterdir()) == ["index.html", "index.kept-1.html"]


def test_results_of_a_later_format_ask_for_an_upgrade(write):
    with pytest.raises(InputError, match="Upgrade"):
        open_results(write('{"format_version": 2}', "run.json").parent)


POPULATION = """
species: Caretta caretta
stages:
  young:
    survival: {uncertainty: {results: study, fit: fit, variable: survival, element: 2}}
    duration: {uncertainty: {results: study, fit: fit, from_length: 20, to_length: 60}}
  adult: {survival: 0.9, fecundity: 2}
"""


@pytest.fixture
def posterior(rng):
    rate = rng.uniform(0.05, 0.1, (4, 500))
    survival = np.stack([rate, 8 * rate], axis=-1)
    return {"growth_rate": rate, "max_length": np.full_like(rate, 100), "survival": survival}


@pytest.mark.parametrize("as_curve", [False, True])
def test_saved_draws_feed_a_population_and_stay_paired(tmp_path, write, rng, posterior, as_curve):
    if as_curve:
        ages = np.broadcast_to(np.linspace(0, 40, 200), (4, 500, 200))
        lengths = posterior.pop("max_length")[..., None] * (
            1 - np.exp(-posterior["growth_rate"][..., None] * ages)
        )
        posterior |= {"fitted_curve": lengths, "fitted_curve_age": ages}
    publish(staged(tmp_path / ".a", draws=posterior), tmp_path / "study")
    drawn = draw_rates(read_population(write(POPULATION, "p.yaml"), tmp_path), 50, rng)
    assert drawn["young_duration"] == pytest.approx(
        np.log(2) / (drawn["young_survival"] / 8), rel=1e-3
    )


def test_draws_that_are_missing_foreign_or_simulated_say_so(tmp_path, write, posterior):
    path = write(POPULATION, "p.yaml")
    with pytest.raises(InputError, match="turtles reproduce study"):
        read_population(path, tmp_path)
    publish(staged(tmp_path / ".a", draws=posterior, species="Chelonia mydas"), tmp_path / "study")
    with pytest.raises(InputError, match="same species"):
        read_population(path, tmp_path)
    publish(staged(tmp_path / ".b", draws=posterior, basis="simulated"), tmp_path / "study")
    with pytest.warns(AnalysisWarning, match="SIMULATED"):
        read_population(path, tmp_path)


def test_saved_draws_open_in_arviz_as_the_fit_itself(tmp_path):
    rng = np.random.default_rng(1)
    shapes = {"rate": (), "table": (3, 2), "empty": (0,), "log_lik": (5,), "count_rep": (5,)}
    draws = {name: rng.normal(size=(2, 50, *shape)) for name, shape in shapes.items()}
    fit = Fit("program", "stanli", {}, 1.0, draws, {"diverging": rng.random((2, 50)) < 0.1})
    ResultsWriter(tmp_path, "study").fit("one", fit, "simulated: for a test")
    saved, expected = arviz.from_netcdf(tmp_path / "posterior" / "one.nc"), fit.to_arviz()
    assert saved["posterior"].attrs["basis"] == "simulated"
    assert saved["sample_stats"]["diverging"].dtype == bool
    for group in ("posterior", "log_likelihood", "posterior_predictive", "sample_stats"):
        xarray.testing.assert_equal(saved[group], expected[group])

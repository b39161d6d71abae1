"""The papers, rerun in full. `pinned/` holds every verdict, and every check's status and value."""

import os
import re
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from terminal import succeeds

from turtle_demography.population.reading.life_cycles import read_population
from turtle_demography.report import open_results
from turtle_demography.resources import DATA
from turtle_demography.results.vocabulary import VERDICTS
from turtle_demography.scoring.comparison import UNEXPLAINED

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("reproduction")]

NUMBERED = {
    "bjorndal2003": ("1 2", "1 2"),
    "braun_mcneill2007": ("1 2", "1"),
    "chevallier2020": ("1 2", "1 2 3 4 5 6 7"),
    "roast2023": ("1 2 3", "1 2 3 4"),
    "inoue2024": ("1 2 3 a1", "1 2 3 4 a1 a2 a3 a4 a5 a6 a7 a8 a9"),
}
PINNED = Path(__file__).parent / "pinned"
NEED_OUTSIDE_DATA = ["chevallier2020", "inoue2024"]


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    """What a clone gives with no outside data. CI has made it already."""
    if os.environ.get("TURTLE_REPRODUCED"):
        return Path(os.environ["TURTLE_REPRODUCED"]).resolve()
    folder = tmp_path_factory.mktemp("fresh")
    succeeds("reproduce", "--out", folder, "--engine", "stanli")
    return folder


@pytest.fixture(scope="module")
def with_data(tmp_path_factory, outside):
    folder = tmp_path_factory.mktemp("with_data")
    succeeds(
        "reproduce", *NEED_OUTSIDE_DATA, "--out", folder, "--data", outside, "--engine", "stanli"
    )
    return folder


def assert_verdicts_as_pinned(folder):
    pinned = pd.read_csv(PINNED / "verdicts.csv").query("paper == @folder.name")
    claims = open_results(folder).claims()
    assert claims.verdict.tolist() == pinned.verdict.tolist()
    assert claims.evidence[claims.verdict == "holds"].str.contains("overturned by").all()


def assert_as_pinned(folder):
    pinned = pd.read_csv(PINNED / f"{folder.name}.csv", dtype=str, keep_default_na=False)
    assert_verdicts_as_pinned(folder)
    checks = open_results(folder).checks()
    assert checks.id.tolist() == pinned.id.tolist()
    for now, then in zip(checks.itertuples(), pinned.itertuples(), strict=True):
        assert now.note != UNEXPLAINED
        assert now.status == "match" or now.note
        # Monte Carlo error decides a borderline result, and that differs among kinds of processor.
        assert now.status == then.status or then.status == "borderline", now.id
        if now.tolerance and now.reproduced != then.reproduced:
            assert float(now.reproduced) == pytest.approx(
                float(then.reproduced), abs=2 * float(now.tolerance)
            ), now.id


@pytest.mark.parametrize("name", [name for name in NUMBERED if name not in NEED_OUTSIDE_DATA])
def test_results_of_committed_data_are_as_pinned(fresh, name):
    assert_as_pinned(fresh / name)


@pytest.mark.parametrize("name", NEED_OUTSIDE_DATA)
def test_results_of_outside_data_are_as_pinned(with_data, name):
    assert_as_pinned(with_data / name)


@pytest.mark.parametrize("name", NUMBERED)
def test_every_claim_has_a_verdict_and_no_result_counts_twice(fresh, name):
    results = open_results(fresh / name)
    claims, checks = results.claims(), results.checks()
    assert list(claims) == ["claim", "source", "verdict", "evidence"]
    assert set(claims.verdict) <= set(VERDICTS)
    assert claims.evidence.all()
    assert set(checks.kind) <= {"result", "arithmetic"}
    assert not checks[checks.kind == "result"].duplicated(["source", "quantity"]).any()


@pytest.mark.parametrize("name", NUMBERED)
def test_every_numbered_table_and_figure_exists(fresh, name):
    tables, figures = (numbers.split() for numbers in NUMBERED[name])
    wanted = {f"tables/table_{n}.csv" for n in tables} | {
        f"figures/figure_{n}.{kind}" for n in figures for kind in ("png", "pdf")
    }
    assert wanted | {"tables/estimates.csv", f"{name}.html"} <= set(
        open_results(fresh / name).record["files"]
    )


def test_stand_ins_say_so_and_never_match(fresh):
    inoue = open_results(fresh / "inoue2024")
    assert set(inoue.checks().status) == {"no_data"}
    assert "SIMULATED" in inoue.record["headline"]
    assert "turtles fetch" in inoue.record["notes"][0]
    for name in NEED_OUTSIDE_DATA:
        assert set(open_results(fresh / name).table("estimates").basis) == {"simulated"}
    assert "SIMULATED stand-in" in set(open_results(fresh / "synthesis").table("survival").origin)


def opening_of(folder):
    return nbformat.read(folder / f"{folder.name}.ipynb", as_version=4).cells[1].source


def test_a_stand_in_opens_with_no_conclusion(fresh):
    for name in NEED_OUTSIDE_DATA:
        assert "simulated data" in opening_of(fresh / name)
        assert "It cannot be tested in this run." in opening_of(fresh / name)
        assert set(open_results(fresh / name).claims().verdict) == {"can't be tested here"}


def test_other_rates_give_other_conclusions(tmp_path):
    thriving = ["-p", "rates", "{immature_survival: 0.95}", "--quick", "--out", tmp_path]
    succeeds("run", "roast2023", *thriving)
    results = open_results(tmp_path / "roast2023")
    verdicts = results.claims().set_index("claim").verdict
    assert verdicts[results.record["main_claim"]] == "inconclusive"
    assert not results.record["findings"]
    assert "changed the paper's settings (rates)" in opening_of(results.folder)
    assert "inconclusive" in opening_of(results.folder)


def test_a_claim_whose_result_was_not_made_gets_no_verdict(tmp_path):
    succeeds("run", "bjorndal2003", "-p", "pivot_age", "none", "--quick", "--out", tmp_path)
    claims = open_results(tmp_path / "bjorndal2003").claims()
    assert set(claims.verdict[:3]) == {"can't be tested here"}
    assert claims.evidence[:3].str.contains("settings leave out").all()
    assert claims.evidence[3].endswith("changed the paper's settings (pivot_age).")


def test_every_page_works_offline(fresh):
    for page in fresh.rglob("*.html"):
        text = page.read_text(encoding="utf-8")
        assert "<script" not in text
        assert "stderr" not in text
        for link in re.findall(r'(?:src|href)="(?!data:|#)([^"]+)"', text):
            assert (page.parent / link).is_file(), (page, link)


def test_boa_vistas_file_holds_the_fecundities_that_the_notebook_solves_for(fresh):
    solved = open_results(fresh / "roast2023").table("rates").set_index("rate").value
    stored = read_population(DATA / "roast2023" / "boa_vista.yaml").values
    assert stored == pytest.approx(solved.to_dict(), rel=1e-6)


def test_the_same_seed_gives_the_same_tables(fresh, tmp_path):
    succeeds("reproduce", "bjorndal2003", "--out", tmp_path, "--engine", "stanli")
    first, second = (
        open_results(folder / "bjorndal2003").record["files"] for folder in (fresh, tmp_path)
    )
    tables = [name for name in first if name.endswith(".csv")]
    assert len(tables) > 5
    assert [first[name] for name in tables] == [second[name] for name in tables]

"""The first release's notebooks, files and commands, on today's package."""

import json
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from terminal import environment, succeeds

from turtle_demography.population import draw_rates
from turtle_demography.population.reading.life_cycles import read_population
from turtle_demography.report import open_results
from turtle_demography.resources import NOTEBOOKS

pytestmark = pytest.mark.slow

written = runpy.run_path(str(Path(__file__).with_name("written.py")))
RELEASED = json.loads(written["RECORDED"].read_text(encoding="utf-8"))
NAMES = list(RELEASED["examples"])


def assert_as_released(folder, paper, executed=True):
    was, now = RELEASED["examples"][paper], written["contents"](folder)
    pages = set() if executed else {f"{paper}.ipynb", f"{paper}.html"}
    assert set(was["files"]) - pages - set(now["files"]) == set()
    assert (now["columns"], now["quantities"]) == (was["columns"], was["quantities"])


def papermill(notebook, *arguments, cwd):
    command = [sys.executable, "-m", "papermill", notebook, "executed.ipynb", *arguments]
    result = subprocess.run(
        [*command, "-p", "quick", "True"],
        cwd=cwd,
        env=environment(),
        capture_output=True,
        text=True,
        check=False,
    )
    assert result.returncode == 0, result.stderr


@pytest.fixture(scope="module")
def scaffolds(python_of_release, tmp_path_factory):
    """A folder for each paper, made by the release's own `turtles new`."""
    folder = tmp_path_factory.mktemp("scaffolds")
    code = (
        "import sys; from turtle_demography.cli import main; folder, *names = sys.argv[1:]; "
        "sys.exit(any(main(['new', name, f'{folder}/{name}']) for name in names))"
    )
    python_of_release("-c", code, folder, *NAMES)
    return folder


@pytest.fixture
def study(scaffolds, tmp_path):
    return lambda paper: shutil.copytree(scaffolds / paper, tmp_path / "study")


def test_the_released_notebooks_run_as_papers(release, tmp_path):
    copies = [release / "notebooks" / f"{name}.ipynb" for name in NAMES]
    succeeds("reproduce", *copies, "--quick", "--out", tmp_path)
    for paper, posteriors in RELEASED["papers"].items():
        published = (release / "data" / paper / "published.csv").read_text(encoding="utf-8")
        assert len(open_results(tmp_path / paper).checks()) == len(published.splitlines()) - 2
        assert set(posteriors) - set(written["posteriors"](tmp_path / paper)) == set()
    assert len(open_results(tmp_path / "synthesis").table("estimates"))


@pytest.mark.parametrize("paper", NAMES)
def test_a_released_copy_runs_on_its_example(study, paper):
    folder = study(paper)
    succeeds("run", f"{paper}.ipynb", "-f", "parameters.yaml", "--quick", cwd=folder)
    assert_as_released(folder / "results" / paper, paper)


@pytest.mark.parametrize("paper", NAMES)
def test_a_paper_given_a_users_file_writes_what_it_wrote(study, paper):
    folder = study(paper)
    succeeds("run", paper, "-f", "study/parameters.yaml", "--quick", cwd=folder.parent)
    assert_as_released(folder.parent / "results" / paper, paper)


def test_so_it_does_under_plain_papermill(study):
    folder = study("synthesis")
    papermill(NOTEBOOKS / "synthesis.ipynb", "-f", "parameters.yaml", cwd=folder)
    assert_as_released(folder / "results" / "synthesis", "synthesis")


def test_todays_copy_of_a_paper_runs_by_the_runner_and_by_plain_papermill(tmp_path):
    succeeds("new", "bjorndal2003", tmp_path)
    command = ["run", "bjorndal2003.ipynb", "-f", "parameters.yaml", "--quick", "--out", "runner"]
    succeeds(*command, cwd=tmp_path)
    papermill("bjorndal2003.ipynb", cwd=tmp_path)
    assert_as_released(tmp_path / "runner" / "bjorndal2003", "bjorndal2003")
    assert_as_released(tmp_path / "results" / "bjorndal2003", "bjorndal2003", executed=False)


def test_a_file_with_few_reports_still_gives_barkers_rates(write, tmp_path):
    counts = {"101010": 9, "101000": 14, "100010": 8, "100000": 40, "001010": 17, "001000": 35}
    counts |= {"110000": 2, "001200": 2, "101001": 1}
    inp = "".join(f"{history} {count};\n" for history, count in counts.items())
    given = ["-p", "data_file", write(inp, "few.inp"), "-p", "replicates", 0]
    printed = succeeds("run", "braun_mcneill2007", *given, "--quick", "--out", tmp_path).stdout
    results = open_results(tmp_path / "braun_mcneill2007")
    rates = results.table("estimates").quantity.str.partition("[")[0]
    assert set(rates) == {"S", "p", "r", "R", "R'", "F"}
    assert "Phi" in "".join(results.table("recommended").quantity)
    assert "very few reports" in printed


def test_todays_papers_write_what_released_population_files_name(tmp_path):
    if not (results := os.environ.get("TURTLE_REPRODUCED")):
        succeeds("reproduce", *RELEASED["papers"], "--quick", "--out", results := tmp_path)
    for paper, posteriors in RELEASED["papers"].items():
        folder = Path(results, paper)
        was, now = set(posteriors), set(written["posteriors"](folder))
        if any(name.startswith("data_dir/") for name in open_results(folder).record["inputs"]):
            # The record is of a run without the outside files, whose sizes differ.
            was, now = ({each.partition("[")[0] for each in names} for names in (was, now))
        assert was - now == set(), paper


@pytest.mark.filterwarnings("ignore::turtle_demography.AnalysisWarning")
def test_released_results_feed_a_population_and_are_indexed_beside_new_ones(
    study, python_of_release, write, rng
):
    folder = study("bjorndal2003")
    out = folder / "results"
    command = ["run", "bjorndal2003", "-f", folder / "parameters.yaml", "--quick", "--out", out]
    python_of_release("-m", "turtle_demography", *command)
    population = """
    stages:
      young: {survival: 0.6, duration: 5}
      adult:
        survival: {uncertainty: {results: bjorndal2003, fit: one_rate, variable: survival}}
        fecundity: 2
    """
    drawn = draw_rates(read_population(write(population, "p.yaml"), out), 200, rng)
    assert drawn["adult_survival"].mean() == pytest.approx(0.779, abs=0.01)

    shutil.copytree(out / "bjorndal2003", out / "earlier")
    assert "was kept as" not in succeeds(*command).stdout
    index = (out / "index.html").read_text(encoding="utf-8")
    assert 'id="earlier"' in index
    assert 'id="bjorndal2003"' in index
    assert len(open_results(out / "earlier").table("estimates")) == 12


def test_released_population_files_are_read(release):
    files = [release / "data/roast2023/boa_vista.yaml", *release.glob("data/*/*/*population.yaml")]
    assert [len(read_population(file).stages) > 1 for file in files] == [True] * 3

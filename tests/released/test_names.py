"""Every module, name, flag and parameter of both releases, as their own files give them."""

import importlib
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from turtle_demography import AnalysisWarning, growth
from turtle_demography.catalogue import find_notebook, notebooks
from turtle_demography.catalogue.parameters import checked
from turtle_demography.readers import layout
from turtle_demography.readers.columns import AGE
from turtle_demography.readers.grid import read_grid
from turtle_demography.readers.options import ReadOptions
from turtle_demography.released.handover import METHODS, released_parameters, routed

pytestmark = pytest.mark.xdist_group("released names")

SURFACE = Path(__file__).with_name("surface.py")
NO_DEFAULT = "<class 'inspect._empty'>"


@pytest.fixture(scope="module")
def surfaces(python_of, each_release, tmp_path_factory):
    described = tmp_path_factory.mktemp("surface") / "released.json"
    described.write_text(python_of(each_release, SURFACE))
    today = subprocess.check_output([sys.executable, "-P", SURFACE, described])
    return json.loads(described.read_text()), json.loads(today)


def takes_every_call(released, today):
    """Whether each parameter has its place, name and default, and none that is new is needed."""
    positional = [each for each in released if each[1] != "KEYWORD_ONLY"]
    by_name = {name: default for name, _, default in today}
    added = [each for each in today if each[0] not in {name for name, *_ in released}]
    return (
        [each[:2] for each in today[: len(positional)]] == [each[:2] for each in positional]
        and all(name in by_name for name, *_ in released)
        and all(default in (NO_DEFAULT, by_name[name]) for name, _, default in released)
        and all(default != NO_DEFAULT or kind.startswith("VAR") for _, kind, default in added)
    )


def test_every_module_name_and_member_is_still_there(surfaces):
    released, today = surfaces
    assert "turtle_demography.report:Results.table" in released["names"]
    assert released["names"].keys() - today["names"].keys() == set()
    assert set(released["exported"]) - set(today["exported"]) == set()


def test_every_function_method_and_dataclass_takes_the_calls_that_it_took(surfaces):
    released, today = (each["names"] for each in surfaces)
    broken = {
        name: (parameters, today[name])
        for name, parameters in released.items()
        if name in today
        and (
            (parameters is None) != (today[name] is None)
            or (parameters is not None and not takes_every_call(parameters, today[name]))
        )
    }
    assert broken == {}


def test_every_command_keeps_its_flags(surfaces):
    released, today = surfaces
    assert "run --parameter takes 2 " in released["commands"]
    assert set(released["commands"]) - set(today["commands"]) == set()


@pytest.mark.parametrize("paper", METHODS)
def test_every_released_parameter_is_taken_with_and_without_a_file(release, paper):
    released = find_notebook(release / "notebooks" / f"{paper}.ipynb").parameters
    assert {name: (each.annotation, each.default) for name, each in released.items()} == {
        name: (each.annotation, each.default) for name, each in released_parameters(paper).items()
    }
    defaults = {name: each.default for name, each in released.items()}
    own_file = next(name for name in released if name.endswith("_file"))
    for given, serving in (({}, paper), ({own_file: "mine.csv"}, METHODS[paper])):
        notebook, kept = routed(find_notebook(paper), defaults | given)
        assert notebook.name == serving
        assert checked(notebook, kept).items() >= given.items()


def test_every_released_notebook_is_still_a_paper(release):
    released = {path.stem for path in (release / "notebooks").glob("*.ipynb")}
    assert released == set(METHODS) <= {notebook.name for notebook in notebooks()}


@pytest.mark.parametrize(
    ("paper", "given", "passed_on"),
    [
        ("inoue2024", {"model": "corrected"}, {"model": "corrected"}),
        ("bjorndal2003", {"pivot_age": "auto"}, {}),
        ("chevallier2020", {"models": None}, {"models": "; ".join(growth.MODELS)}),
        ("chevallier2020", {"models": "richards"}, {}),
        ("braun_mcneill2007", {"season_start": "06-01"}, {"season_end": "12-31"}),
        ("braun_mcneill2007", {"season_start": "06-01", "season_end": "12-31"}, {}),
        ("braun_mcneill2007", {"season_start": "06-01", "season_end": "08-31"}, {}),
    ],
)
def test_a_value_means_what_it_meant_even_where_the_default_has_changed(paper, given, passed_on):
    own = {"data_file": "mine.csv"}
    expected = {name: value for name, value in given.items() if value != "auto"} | passed_on
    assert routed(find_notebook(paper), own | given)[1] == own | expected


def test_a_readers_option_without_a_file_is_named_as_unused():
    with pytest.warns(AnalysisWarning, match="Not used.*sheet"):
        assert routed(find_notebook("bjorndal2003"), {"sheet": "2019", "seed": 2})[1] == {"seed": 2}


def test_the_released_layout_of_a_table_has_its_cells(write):
    path, options = write("Survey of 2019\nsite,age\nA,3\nB,4\n"), ReadOptions()
    grid = read_grid(path, options)
    found = layout.find_layout(path, grid, [AGE], options)
    assert (found.headers, found.unused) == ({"age": "age"}, ("site",))
    assert found.cells("age") == ["3", "4"]
    assert layout.header_index_of(grid, [AGE], {}) == 1


def test_a_released_stress_method_still_names_its_module():
    from turtle_demography.studies import stress

    for method, name in stress.METHODS.items():
        module = importlib.import_module(f"turtle_demography.studies.stress.{name}")
        assert module is stress.WORLDS_BY_METHOD[method]


@pytest.mark.slow
def test_a_name_that_no_release_had_is_public_only_if_the_docs_use_it(python_of, second_release):
    def names(description, kind):
        return {each.partition(":")[2] for each in json.loads(description)[kind]}

    today = subprocess.check_output([sys.executable, "-P", SURFACE])
    root = Path(__file__).parents[2]
    pages = [*root.glob("docs/*.md"), *root.glob("notebooks/*.ipynb")]
    words = set(re.findall(r"\w+", " ".join(page.read_text(encoding="utf-8") for page in pages)))
    added = names(today, "in_all") - names(python_of(second_release, SURFACE), "names")
    assert "start_method" in added
    assert added - words == set()

"""The notebooks as they are committed."""

import ast
import json
import re
from collections import Counter

import papermill
import pytest
from notebook_outputs import fingerprint

from turtle_demography.catalogue import COMMON_PARAMETERS, notebooks
from turtle_demography.released.moved import MOVED_MODULES, MOVED_NAMES
from turtle_demography.report.cell_names import names_in

PAPERS, METHODS = notebooks("paper"), notebooks("method")


def each(listed):
    return pytest.mark.parametrize("notebook", listed, ids=lambda notebook: notebook.name)


def document_of(notebook):
    return json.loads(notebook.path.read_text(encoding="utf-8"))


def code_cells(notebook):
    return [cell for cell in document_of(notebook)["cells"] if cell["cell_type"] == "code"]


@each(PAPERS + METHODS)
def test_papermill_sees_every_parameter_and_its_help(notebook):
    seen = papermill.inspect_notebook(str(notebook.path))
    helps = {name: parameter.help for name, parameter in notebook.parameters.items()}
    assert {name: found["help"] for name, found in seen.items()} == helps
    assert all(helps.values())
    assert set(COMMON_PARAMETERS) - {"data_dir"} <= set(helps)


def trees(notebook):
    return [ast.parse("".join(cell["source"])) for cell in code_cells(notebook)]


@each(PAPERS + METHODS)
def test_the_parameters_stand_in_groups_under_headings(notebook):
    _, *groups = "".join(code_cells(notebook)[0]["source"]).split("\n\n")
    assert len(groups) > 1
    assert all(group.startswith("# ") for group in groups[1:])


@each(PAPERS + METHODS)
def test_no_cell_rebinds_a_parameter_or_what_another_cell_needs(notebook):
    """Otherwise a cell would give another result when it is run again."""
    cells = [names_in(tree) for tree in trees(notebook)[1:]]
    made = Counter(name for cell in cells for name in cell.makes)
    assert not made.keys() & notebook.parameters.keys()
    assert [name for cell in cells for name in cell.uses if made[name] > 1] == []
    assert [name for cell in cells for name in cell.uses & cell.makes] == []


@each(PAPERS + METHODS)
def test_a_notebook_uses_nothing_that_only_serves_earlier_releases(notebook):
    moved = {*MOVED_MODULES} | {
        f"{module}.{name}"
        for module, homes in MOVED_NAMES.items()
        for names in homes.values()
        for name in names
    }
    nodes = [node for tree in trees(notebook) for node in ast.walk(tree)]
    imported = {
        alias.asname or alias.name: f"{node.module}.{alias.name}".removeprefix("turtle_demography.")
        for node in nodes
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    }
    attributes = {
        f"{imported[node.value.id]}.{node.attr}"
        for node in nodes
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") in imported
    }
    for path in {*imported.values(), *attributes}:
        assert not {path, path.rpartition(".")[0]} & moved
        assert not path.startswith("released")


@each(METHODS)
def test_a_method_has_no_outputs_and_none_of_the_papers_turtles(notebook):
    assert not any(cell["outputs"] for cell in code_cells(notebook))
    text = notebook.path.read_text(encoding="utf-8")
    assert not re.search("loggerhead|leatherback|Azores|Muroto|Boa Vista|Carolina", text, re.I)


@each(PAPERS)
def test_a_papers_outputs_are_those_of_its_code(notebook):
    made_from = document_of(notebook)["metadata"]["outputs_made_from"]
    advice = "The outputs are stale. Run `python tasks.py figures` with TURTLE_DATA."
    assert made_from["fingerprint"] == fingerprint(notebook.path, made_from["programs"]), advice


@each(PAPERS)
def test_a_papers_outputs_start_with_a_plot_and_are_small_and_clean(notebook):
    cells = code_cells(notebook)
    outputs = [output for cell in cells for output in cell["outputs"]]
    assert any("image/png" in output["data"] for cell in cells[:4] for output in cell["outputs"])
    assert {output["output_type"] for output in outputs} == {"display_data"}
    assert notebook.path.stat().st_size < 1_200_000
    shown = json.dumps([output["data"].get("text/html") for output in outputs])
    assert not re.search(r"(?<![\w<.])/(home|Users|root|tmp|work)/|[A-Z]:\\\\|Failed check", shown)


def calls_on_the_run(tree):
    return [
        node
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and ast.unparse(node.func).startswith("run.")
    ]


@each(PAPERS)
def test_every_table_and_figure_of_a_paper_has_its_sentence(notebook):
    for cell, tree in zip(code_cells(notebook), trees(notebook), strict=True):
        called = {call.func.attr for call in calls_on_the_run(tree)}
        assert "say" in called or not called & {"table", "figure"}, cell["id"]


@each([paper for paper in PAPERS if not paper.needs])
def test_a_paper_opens_with_its_summary_and_ends_with_an_objection(notebook):
    cells = document_of(notebook)["cells"]
    assert cells[1]["metadata"]["tags"] == ["summary"]
    assert "The paper's main conclusion" in "".join(cells[1]["source"])
    ids = [cell["id"] for cell in cells]
    assert ids.index("about-objection") > ids.index("claims-untested")

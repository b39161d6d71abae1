"""A figure is the same, whichever process draws it."""

import json

import nbformat
import pandas as pd
import pytest
from terminal import succeeds

from turtle_demography.drawing import style
from turtle_demography.drawing.painter import Painter
from turtle_demography.report import open_results


def line(title="A line"):
    style.apply_style()
    figure, (axes,) = style.panels()
    axes.plot(pd.Series([1.0, 3.0, 2.0]))
    axes.set_title(title)
    return figure


@pytest.fixture
def painter():
    painter = Painter()
    yield painter
    with painter._process as process:
        process.kill()


def test_the_painter_draws_a_figure_as_it_was_handed_over(painter):
    drawing = painter.begin(figure := line())
    figure.axes[0].set_title("Changed afterwards")
    assert drawing._painted.result() == drawing.files == style.rendered(line())


def test_a_figure_that_gives_a_warning_is_drawn_where_that_is_seen(painter):
    drawing = painter.begin(line("\U0010fffc"))
    assert drawing._painted.result() is None
    with pytest.warns(UserWarning, match="missing from font"):
        assert drawing.files["pdf"].startswith(b"%PDF")


def test_a_figure_that_cannot_be_sent_is_declined(painter):
    (figure := line()).axes[0].xaxis.set_major_formatter(lambda value, _: "x")
    assert painter.begin(figure) is None


@pytest.mark.slow
def test_a_spare_core_changes_nothing_that_a_notebook_shows_or_saves(tmp_path):
    def shown_and_saved(cores):
        (folder := tmp_path / cores).mkdir()
        succeeds("run", "viability", "--quick", cwd=folder, TURTLE_CORES=cores)
        results = open_results(folder / "results" / "viability")
        cells = nbformat.read(results.folder / "viability.ipynb", as_version=4).cells
        hashes = {file: sha for file, sha in results.record["files"].items() if "figures/" in file}
        return [cell.get("outputs") for cell in cells], hashes

    shown, saved = shown_and_saved("2")
    assert "image/png" in json.dumps(shown)
    assert (shown, saved) == shown_and_saved("1")

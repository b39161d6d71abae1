"""An executed notebook as a page that reads offline, with its equations as MathML."""

import copy
import re
from functools import cache
from typing import Any

from latex2mathml.converter import convert
from nbconvert import HTMLExporter, TemplateExporter
from nbconvert.filters import DataTypeFilter, Highlight2HTML
from pygments.formatters import HtmlFormatter

from turtle_demography.pages.templating import render

_MATHEMATICS = re.compile(r"`[^`]*`|\$\$(.+?)\$\$|\$([^$\n]+)\$", re.DOTALL)
_PLACEHOLDER = re.compile(r"EQUATION(\d+)HERE")
_WHEN_SUMMARISED = (
    "*This summary is of the last run by `turtles`. Running the cells yourself does not change it.*"
)


def fill_summary(cells: list[Any], summary: str) -> None:
    """Put a run's own summary in the cell with which a paper's notebook opens."""
    for cell in cells:
        if cell["cell_type"] == "markdown" and "summary" in cell["metadata"].get("tags", ()):
            cell["source"] = f"**In brief.** {summary}\n\n{_WHEN_SUMMARISED}"


def notebook_page(notebook: Any, title: str) -> str:
    equations = []

    def set_aside(match: re.Match[str]) -> str:
        block, inline = match.groups()
        if not (block or inline):
            return match[0]  # code
        # A raised prime all but vanishes in a browser that has no mathematical font.
        latex = (block or inline).replace("'", r"\text{′}")
        equations.append(convert(latex, display="block" if block else "inline"))
        return f"EQUATION{len(equations) - 1}HERE"

    notebook = copy.deepcopy(notebook)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = _MATHEMATICS.sub(set_aside, cell.source)
    # HTMLExporter's own method would parse the whole page again, which doubles the time.
    body, _ = TemplateExporter.from_notebook_node(_exporter(), notebook)
    body = _PLACEHOLDER.sub(lambda match: equations[int(match[1])], body)
    code_style = HtmlFormatter().get_style_defs(".highlight")
    return render("notebook.html", title=title, body=body, code_style=code_style)


@cache
def _exporter() -> HTMLExporter:
    """It is kept, since compiling its templates takes longer than filling them in."""
    exporter = HTMLExporter(
        template_name="basic",
        exclude_anchor_links=True,
        exclude_input_prompt=True,
        exclude_output_prompt=True,
    )
    exporter.register_filter(
        "highlight_code", Highlight2HTML(pygments_lexer="python", parent=exporter)
    )
    exporter.register_filter("filter_data_type", DataTypeFilter(parent=exporter))
    return exporter

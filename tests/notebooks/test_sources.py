import json
import re

import pytest

from turtle_demography.catalogue import COMMON_PARAMETERS, notebooks


@pytest.mark.parametrize("notebook", notebooks(), ids=lambda notebook: notebook.name)
def test_a_source_notebook_is_clean_and_documents_its_parameters(notebook):
    cells = json.loads(notebook.path.read_text(encoding="utf-8"))["cells"]
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)
    assert set(COMMON_PARAMETERS) <= set(notebook.parameters)
    assert all(parameter.help for parameter in notebook.parameters.values())
    # Prose that stays in a user's run must not be about the paper's animals.
    kept = [
        c
        for c in cells
        if c["cell_type"] == "markdown" and "paper" not in c["metadata"].get("tags", [])
    ]
    prose = " ".join("".join(cell["source"]) for cell in kept)
    assert not re.search(
        "loggerhead|leatherback|Azores|Muroto|Boa Vista|Carolina|the paper", prose, re.I
    )

"""Put a run's outputs into a paper's notebook, so that it can be read without running it."""

import base64
import hashlib
import io
import json
from pathlib import Path
from typing import Any

from PIL import Image

from turtle_demography.inference import program_source
from turtle_demography.resources import DATA, STAN

_MOST_PIXELS_WIDE = 900
_COLOURS = 96


def fingerprint(notebook: Path, programs: list[str]) -> str:
    """Of the notebook's code, its Stan programs and its data. Outputs are stale when it changes."""
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    stan = [program_source(STAN / f"{program}.stan") for program in programs]
    files = sorted(path for path in (DATA / notebook.stem).rglob("*") if path.is_file())
    text = json.dumps([code, stan, [path.read_text(encoding="utf-8") for path in files]])
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def store_outputs(notebook: Path, executed: Path, programs: list[str]) -> None:
    """The parameters that the runner injected, its timings and its paths are left behind."""
    document = json.loads(notebook.read_text(encoding="utf-8"))
    executed_cells = json.loads(executed.read_text(encoding="utf-8"))["cells"]
    sources = {cell["id"]: cell["source"] for cell in executed_cells}
    for cell in document["cells"]:
        if "summary" in cell["metadata"].get("tags", ()):
            cell["source"] = sources[cell["id"]]
    ran = [
        cell
        for cell in executed_cells
        if cell["cell_type"] == "code" and "injected-parameters" not in cell["metadata"]["tags"]
    ]
    cells = [cell for cell in document["cells"] if cell["cell_type"] == "code"]
    for number, (cell, done) in enumerate(zip(cells, ran, strict=True), start=1):
        if "".join(cell["source"]) != "".join(done["source"]):
            raise SystemExit(f"{notebook.name} has changed since it was run.")
        cell["execution_count"], cell["outputs"] = number, list(map(_smaller, done["outputs"]))
    made_from = {"programs": programs, "fingerprint": fingerprint(notebook, programs)}
    document["metadata"]["outputs_made_from"] = made_from
    text = json.dumps(document, indent=1, sort_keys=True, ensure_ascii=False)
    notebook.write_text(f"{text}\n", encoding="utf-8", newline="\n")


def _smaller(output: dict[str, Any]) -> dict[str, Any]:
    if "image/png" in output.get("data", {}):
        image = Image.open(io.BytesIO(base64.b64decode(output["data"]["image/png"]))).convert("RGB")
        image.thumbnail((_MOST_PIXELS_WIDE, 10 * _MOST_PIXELS_WIDE), Image.Resampling.LANCZOS)
        image.quantize(_COLOURS, Image.Quantize.FASTOCTREE).save(
            png := io.BytesIO(), "PNG", optimize=True
        )
        output["data"]["image/png"] = base64.b64encode(png.getvalue()).decode()
    return output

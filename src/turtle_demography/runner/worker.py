"""Execute one notebook into a staging folder. Takes a job on stdin; reports on stdout."""

import gc
import json
import os
import shutil
import signal
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

# Importing large libraries makes many objects and little garbage, so collect less often.
_GC_THRESHOLD = 100_000
gc.set_threshold(_GC_THRESHOLD)
# jsonschema would build this optional grammar on import, which takes seconds and goes unused.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]

import nbformat
import papermill
import psutil
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager

from turtle_demography.pages.notebook import notebook_page
from turtle_demography.released.handover import without_other_case
from turtle_demography.results.vocabulary import RECORD


def _report(**event: Any) -> None:
    with suppress(OSError):  # the runner may have been killed
        print(json.dumps(event) + "\n", end="", flush=True)  # one write, as two threads report


def _execute(source: Path, parameters: dict[str, Any], sockets: Path) -> Any:
    class OwnInterpreter(AsyncKernelManager):  # type: ignore[misc]
        def __init__(self, **options: Any) -> None:
            # With no folder to search, "python3" can only mean the running interpreter.
            options["kernel_spec_manager"] = KernelSpecManager(kernel_dirs=[])
            if os.name == "posix" and len(str(sockets)) < 80:  # socket paths are short
                options |= {"transport": "ipc", "ip": str(sockets / "kernel")}
            super().__init__(**options)

    notebook = nbformat.read(source, as_version=4)
    return papermill.execute_notebook(
        notebook,
        None,
        parameters,
        kernel_name="python3",
        kernel_manager_class=OwnInterpreter,
        extra_arguments=[
            f"--IPKernelApp.exec_lines=__import__('gc').set_threshold({_GC_THRESHOLD})"
        ],
        shutdown_kernel="immediate",
        progress_bar=False,
        on_cell_start=lambda cell, cell_index: _report(done=cell_index / (len(notebook.cells) + 2)),
    )


def _abandon(staged: Path) -> None:
    children = psutil.Process().children(recursive=True)
    for child in children:
        with suppress(psutil.Error):
            child.kill()
    psutil.wait_procs(children, timeout=2)
    shutil.rmtree(staged, ignore_errors=True)
    os._exit(1)


def _end_with_the_runner(runner: int, staged: Path) -> None:
    """A runner that is killed cannot stop its workers, so each watches for that."""
    with suppress(psutil.Error):
        process = psutil.Process(runner)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.3)
    _abandon(staged)


def _pass_on_progress(file: Path) -> None:
    """A long cell writes its share done and its label to a file."""
    last = ""
    while True:
        time.sleep(0.3)
        with suppress(OSError, ValueError):
            if (text := file.read_text(encoding="utf-8")) != last:
                share, label = text.split(" ", 1)
                _report(done=float(share), part=label)
                last = text


def main() -> int:
    job = json.load(sys.stdin)
    source, staged = Path(job["notebook"]), Path(job["staging"])
    os.environ.update(
        TURTLE_NOTEBOOK=str(source), TURTLE_STAGING=str(staged), TURTLE_ASKED_FOR=job["name"]
    )
    threading.Thread(target=_end_with_the_runner, args=(job["runner"], staged), daemon=True).start()
    signal.signal(signal.SIGTERM, lambda *_: _abandon(staged))
    try:
        with tempfile.TemporaryDirectory() as sockets:
            progress = Path(sockets, "progress")
            os.environ["TURTLE_PROGRESS"] = str(progress)
            threading.Thread(target=_pass_on_progress, args=(progress,), daemon=True).start()
            executed = _execute(source, job["parameters"], Path(sockets))
    except papermill.PapermillExecutionError as error:
        where = f"{error.ename} in cell {error.exec_count}: "
        _report(error=("" if error.ename in ("InputError", "OutOfOrder") else where) + error.evalue)
        return 1
    if not (staged / RECORD).is_file():
        _report(error="The notebook ended without calling run.finish().")
        return 1

    record = json.loads((staged / RECORD).read_text(encoding="utf-8"))
    executed.cells = without_other_case(executed.cells, record["own_data"])
    executed.metadata.papermill.pop("input_path", None)  # it holds the source notebook itself
    nbformat.write(executed, staged / f"{job['name']}.ipynb")
    page = notebook_page(executed, record["title"])
    (staged / f"{job['name']}.html").write_text(page, encoding="utf-8")
    return 0


if __name__ == "__main__":
    sys.exit(main())

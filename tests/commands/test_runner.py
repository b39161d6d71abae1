import json
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress

import nbformat
import psutil
import pytest
from terminal import COMMAND, environment, snapshot, succeeds, turtles

from turtle_demography import InputError
from turtle_demography.catalogue import find_notebook, notebooks
from turtle_demography.catalogue.parameters import checked
from turtle_demography.readers.documents import read_parameter_file
from turtle_demography.report import open_results
from turtle_demography.results.staging import Staging
from turtle_demography.runner import run_notebooks
from turtle_demography.runner.batch import divide_cores, longest_first, ready_to_start

PARAMETERS = """
label: str = "x"
seed: int = 1
engine: str = "auto"
quick: bool = False
output_dir: str = "results"
data_dir: str | None = None
"""
BODY = """
import sys, time, pathlib
from turtle_demography import InputError
from turtle_demography.inference import Sampler, load_model
from turtle_demography.report import MethodRun

run = MethodRun("study", globals())
DATA = {"N": 0, "radius": [], "carapace": [], "ratio_bounds": [0, 1], "sigma_bounds": [1, 2]}
run.save_text("python.txt", sys.executable)
if label == "wait":
    pathlib.Path(output_dir).with_name("waiting").touch()
    time.sleep(100)
if label == "refuse":
    raise InputError("a.csv, row 2: wrong. Correct it.")
if label == "watch":
    with run.progress_bar("slow fit"):
        load_model("length_radius", DATA).sample(Sampler(draws=20))
        time.sleep(1)  # the worker looks a few times a second
if UNCONVERGED:
    run.fit("short", load_model("length_radius", DATA).sample(Sampler(draws=20)))
run.finish(label)
"""


def notebook(folder, name="study", body=BODY, unconverged=False):
    cells = [
        nbformat.v4.new_code_cell(s)
        for s in (PARAMETERS, body.replace("UNCONVERGED", str(unconverged)))
    ]
    cells[0].metadata.tags = ["parameters"]
    kernel = {"name": "python3", "language": "python", "display_name": "Python"}
    nbformat.write(
        nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}),
        folder / f"{name}.ipynb",
    )
    return folder / f"{name}.ipynb"


def waiting_run(folder):
    """A run that has started its notebook, and will not end."""
    command = [*COMMAND, "run", notebook(folder), "--out", folder / "out", "-p", "label", "wait"]
    process = subprocess.Popen(command, env=environment(), stderr=subprocess.PIPE, text=True)
    while not (folder / "waiting").exists() and process.poll() is None:
        time.sleep(0.1)
    return process


def test_odd_paths_and_values_survive_and_a_registered_kernel_is_ignored(tmp_path):
    decoy = tmp_path / "jupyter" / "kernels" / "python3"
    decoy.mkdir(parents=True)
    (decoy / "kernel.json").write_text(
        json.dumps({"argv": ["false"], "display_name": "Other", "language": "python"})
    )
    out, label = tmp_path / "São {João} #1", 'a=b "é" 1e3'
    result = succeeds(
        "run",
        notebook(tmp_path),
        "-p",
        "label",
        label,
        "--out",
        out,
        JUPYTER_PATH=str(tmp_path / "jupyter"),
    )
    assert open_results(out / "study").record["headline"] == label
    assert (out / "study" / "python.txt").read_text() == sys.executable
    assert str(out / "index.html") in result.stdout
    assert sorted(path.name for path in out.iterdir()) == ["index.html", "study"]


def test_a_module_in_the_working_folder_serves_the_notebook_and_shadows_no_library(tmp_path):
    (tmp_path / "zmq.py").write_text("raise ImportError")
    (tmp_path / "helper.py").write_text("label = 'from my module'")
    body = "import helper\n" + BODY.replace("finish(label)", "finish(helper.label)")
    assert "from my module" in succeeds("run", notebook(tmp_path, body=body), cwd=tmp_path).stdout


def test_one_failure_stops_no_other_notebook(tmp_path):
    result = turtles(
        "reproduce",
        notebook(tmp_path, "bad", "1 / 0"),
        notebook(tmp_path),
        "--out",
        tmp_path / "out",
    )
    assert result.returncode == 1
    assert "bad failed: ZeroDivisionError" in result.stderr
    assert "bad failed" in (tmp_path / "out" / "index.html").read_text()
    assert (tmp_path / "out" / "study" / "study.html").exists()


def test_a_refused_or_interrupted_run_leaves_the_results_whole(tmp_path):
    command = ["run", str(notebook(tmp_path)), "--out", str(tmp_path / "out"), "-p", "label"]
    succeeds(*command, "first")
    before = snapshot(tmp_path / "out")
    refused = turtles(*command, "refuse")
    assert (refused.returncode, refused.stderr) == (
        1,
        "study failed: a.csv, row 2: wrong. Correct it.\n",
    )

    with waiting_run(tmp_path) as process:
        process.send_signal(signal.SIGTERM)
        assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == 130
    assert snapshot(tmp_path / "out") == before


def test_a_killed_run_leaves_no_process_and_no_folder(tmp_path):
    with waiting_run(tmp_path) as process:
        started = psutil.Process(process.pid).children(recursive=True)
        assert len(started) >= 2  # the worker and its kernel
        assert list((tmp_path / "out").glob(".running-*"))
        process.kill()

    def is_alive(child):
        with suppress(psutil.NoSuchProcess):
            return child.status() != psutil.STATUS_ZOMBIE

    for _ in range(600):
        if any(map(is_alive, started)):
            time.sleep(0.1)
    assert not any(map(is_alive, started))
    assert not list((tmp_path / "out").iterdir())


def test_the_folder_of_a_run_that_died_with_its_worker_goes_at_the_next(tmp_path):
    code = (
        "import os, pathlib; from turtle_demography.results.staging import Staging; "
        "kept = Staging(pathlib.Path()); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    assert list(tmp_path.glob(".running-*"))
    with Staging(tmp_path) as living, Staging(tmp_path) as another:
        assert set(tmp_path.iterdir()) == {living.path, another.path}


def test_a_cp1252_console_survives_japanese_and_hears_of_a_users_index(tmp_path):
    (tmp_path / "index.html").write_text("mine")
    command = ["run", notebook(tmp_path), "-p", "label", "屋久島", "--out", tmp_path]
    result = succeeds(*command, PYTHONIOENCODING="cp1252")
    assert r"study: \u5c4b\u4e45\u5cf6" in result.stdout
    assert "kept as index.kept-1.html" in result.stderr
    assert (tmp_path / "index.kept-1.html").read_text() == "mine"
    assert open_results(tmp_path / "study").record["headline"] == "屋久島"


def test_a_long_fit_reports_its_progress_to_the_runner(tmp_path):
    reports = []
    run_notebooks([notebook(tmp_path)], tmp_path, {"label": "watch"}, lambda *a: reports.append(a))
    assert ("study, slow fit", 1.0) in reports
    assert "<progress" not in (tmp_path / "study" / "study.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("flags", "status"), [([], 0), (["--strict"], 1)])
def test_only_strict_fails_a_run_for_a_failed_check_and_it_still_writes(tmp_path, flags, status):
    result = turtles("run", notebook(tmp_path, unconverged=True), "--out", tmp_path, *flags)
    assert result.returncode == status
    assert open_results(tmp_path / "study").failed_fits


def test_a_failed_check_shows_everywhere_and_fails_unless_quick(tmp_path):
    command = ["reproduce", notebook(tmp_path, unconverged=True), "--out", tmp_path / "out"]
    result = turtles(*command)
    assert result.returncode == 1
    assert "FAILED CHECK" in result.stdout
    assert not open_results(tmp_path / "out" / "study").record["diagnostics"]["short"]["passed"]
    for page in ("index.html", "study/study.html"):
        assert "Failed check" in (tmp_path / "out" / page).read_text()
    succeeds(*command, "--quick")


def test_an_unknown_name_suggests_the_nearest(tmp_path):
    result = turtles("run", "bjorndal2003", "-p", "frist_age", "2", cwd=tmp_path)
    assert (result.returncode, result.stderr) == (
        2,
        "Error: bjorndal2003 has no parameter 'frist_age'. Did you mean 'first_age'?\n",
    )
    assert "Did you mean 'roast2023'" in turtles("reproduce", "roast", cwd=tmp_path).stderr
    assert not list(tmp_path.iterdir())


def test_values_take_the_declared_types():
    given = {
        "c_hat": "1.5",
        "quick": "true",
        "data_file": "007",
        "area": "1, 2,3,-4",
        "gear": "pound net",
        "groups": "2",
        "species": "none",
        "columns": "{date: Fecha}",
    }
    assert checked(find_notebook("mark_recapture"), given) == {
        "c_hat": 1.5,
        "quick": True,
        "data_file": "007",
        "area": [1, 2, 3, -4],
        "gear": ["pound net"],
        "groups": 2,
        "species": None,
        "columns": {"date": "Fecha"},
    }
    with pytest.raises(InputError, match=r"seed is '1\.5'\. It takes a whole number"):
        checked(find_notebook("bjorndal2003"), {"seed": "1.5"})


def test_a_parameter_files_paths_are_beside_it(write):
    data = write("age\n", "ages.csv")
    assert read_parameter_file(write("format_version: 1\ndata_file: ages.csv", "p.yaml")) == {
        "data_file": str(data)
    }


@pytest.mark.parametrize("cores", [1, 2, 3, 8])
def test_cores_are_all_used_and_never_oversubscribed(cores):
    started = [each.name for each in ready_to_start(longest_first(notebooks()), set(), cores)]
    assert len(started) == min(cores, len(notebooks()) - 1)
    assert "synthesis" not in started
    assert sum(divide_cores(started, cores).values()) == cores
    assert ready_to_start([find_notebook("synthesis")], {"inoue2024"}, cores) == []


def test_a_running_notebook_is_given_the_cores_of_one_that_ends(tmp_path):
    start = "from turtle_demography.resources import available_cores\n" + BODY.split("DATA =")[0]
    short = """
while not pathlib.Path(output_dir, "began").exists():
    time.sleep(0.1)
run.finish("done")
"""
    long = """
first = available_cores()
pathlib.Path(output_dir, "began").touch()
for _ in range(600):
    if available_cores() == first:
        time.sleep(0.1)
run.finish(f"{first} and then {available_cores()}")
"""
    both = notebook(tmp_path, "short", start + short), notebook(tmp_path, "long", start + long)
    result = succeeds("reproduce", *both, "--out", tmp_path / "out", TURTLE_CORES="4")
    assert "long: 2 and then 4" in result.stdout


def test_a_kernel_that_dies_is_reported_and_leaves_nothing(tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    dying = notebook(tmp_path, body="import os; os._exit(1)")
    result = turtles("run", dying, "--out", tmp_path / "out", TMPDIR=str(scratch))
    assert result.returncode == 1
    assert "study failed: The kernel stopped" in result.stderr
    assert not [*scratch.iterdir(), *(tmp_path / "out").iterdir()]


@pytest.mark.parametrize(
    ("module", "unneeded"),
    [
        ("cli", {"numpy", "pydantic"}),
        ("commands.running", {"nbconvert", "numpy", "papermill", "pydantic"}),
        ("report", {"arviz", "scipy.stats", "seaborn", "xarray"}),
    ],
)
def test_nothing_heavy_is_imported_before_it_is_needed(module, unneeded):
    code = f"import sys, turtle_demography.{module}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
    assert not unneeded & set(loaded.stdout.decode().split())


def test_list_shows_papers_and_methods_apart_with_their_parameters():
    papers, methods = succeeds("list").stdout.split("Methods, for your own data")
    for shown, kind in ((papers, "paper"), (methods, "method")):
        assert re.findall(r"(?m)^(\w+): ", shown) == [each.name for each in notebooks(kind)]
    assert ("data_file = null" in papers, "data_file = null" in methods) == (False, True)
    assert re.findall(r"(?m)^(\w+): ", succeeds("list", "growth").stdout) == ["growth"]


def test_new_overwrites_nothing(tmp_path):
    (tmp_path / "parameters.yaml").write_text("mine")
    assert turtles("new", "bjorndal2003", tmp_path).returncode == 2
    assert list(snapshot(tmp_path).values()) == [b"mine"]

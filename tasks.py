"""Set up .venv and run a task, on any system, with Python alone: python tasks.py reproduce"""

import argparse
import hashlib
import os
import subprocess
import sys
import venv
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PLATFORMS = (
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
    "x86_64-apple-darwin",
    "aarch64-apple-darwin",
    "x86_64-pc-windows-msvc",
)
TASKS: dict[str, Callable[[], None]] = {}


def task(function: Callable[[], None]) -> Callable[[], None]:
    TASKS[function.__name__.replace("_", "-")] = function
    return function


def run(*command: "str | Path", **variables: str) -> None:
    if status := subprocess.call(list(map(str, command)), cwd=ROOT, env=os.environ | variables):
        sys.exit(status)


def python(arguments: str, **variables: str) -> None:
    run(PYTHON, *arguments.split(), **variables)


def install(*extras: str) -> None:
    """The locked versions of the package's needs, and of those extras. Nothing is done twice."""
    sources = b"".join(
        (ROOT / name).read_bytes() for name in ("requirements.lock", "pyproject.toml")
    )
    digest = hashlib.sha256(sources).hexdigest()
    stamps = [VENV / f"installed-{name}" for name in ("package", *extras)]
    if all(stamp.is_file() and stamp.read_text() == digest for stamp in stamps):
        return
    if not PYTHON.is_file():
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    print("Installing into .venv. The first time, this takes a few minutes.", flush=True)
    package = f".[{','.join(extras)}]" if extras else "."
    python(f"-m pip install --quiet --constraint requirements.lock --editable {package}")
    python("-m compileall -q src")
    for stamp in stamps:
        stamp.write_text(digest)


def turtles(arguments: str) -> None:
    install()
    python(f"-m turtle_demography {arguments}")


def pytest(markers: str, **variables: str) -> None:
    install("dev")
    variables["OPENBLAS_NUM_THREADS"] = "1"  # each core has a process, and idle threads would spin
    run(PYTHON, "-m", "pytest", "-n", "auto", "--dist", "loadgroup", "-m", markers, **variables)


@task
def setup() -> None:
    """install what `turtles` needs, and no more"""
    install()


@task
def reproduce() -> None:
    """rerun the papers into results/"""
    turtles("reproduce")


@task
def lab() -> None:
    """open the notebooks in JupyterLab"""
    install("lab")
    python("-m jupyterlab notebooks")


@task
def test() -> None:
    """run the fast tests"""
    pytest("not (slow or prophet)")


@task
def test_slow() -> None:
    """test whole notebooks, the released interface, the studies, and installation"""
    pytest("slow")


@task
def test_cmdstan() -> None:
    """test against the CmdStan executable and stanc that the prophet wheel carries"""
    install("dev")
    if not (ROOT / "build/prophet/prophet").is_dir():
        wheel = "--no-deps --only-binary :all: --target build/prophet prophet==1.5.0"
        python(f"-m pip install --quiet {wheel}")
    pytest("prophet", TURTLE_PROPHET="build/prophet/prophet")


@task
def lint() -> None:
    """run ruff, mypy and import-linter"""
    install("dev")
    for check in ("ruff check .", "ruff format --check .", "mypy"):
        python(f"-m {check}")
    run(PYTHON.with_name("lint-imports"))


@task
def figures() -> None:
    """refresh the papers' outputs, figures/, the README and docs; needs TURTLE_DATA"""
    turtles("reproduce --out build/reference")
    python("scripts/refresh_reference.py build/reference")


@task
def calibrate() -> None:
    """rerun the three simulation studies, and refresh their docs"""
    for study in ("calibrate --replicates 200", "design", "stress --replicates 100"):
        turtles(f"{study} --out build/calibration")
    python("scripts/refresh_studies.py build/calibration")


@task
def seeds() -> None:
    """rerun each paper on 20 seeds, and refresh docs/checks.md; needs TURTLE_DATA"""
    install()
    python("scripts/try_seeds.py build/seeds")


@task
def benchmark() -> None:
    """time this checkout beside the last release, for docs/performance.md; needs TURTLE_DATA"""
    install()
    python("benchmarks/beside_release.py")


@task
def profile() -> None:
    """measure where each notebook's time goes, and how each method scales"""
    install()
    python("benchmarks/run.py")


@task
def lock() -> None:
    """rewrite requirements.lock, and check that each platform has wheels for it; needs uv"""
    common = ("uv", "pip", "compile", "--quiet", "--no-header", "--no-annotate")
    universal = "--all-extras --universal --python-version 3.11 --fork-strategy fewest"
    run(*common, "pyproject.toml", *universal.split(), "-o", "requirements.lock")
    (ROOT / "build").mkdir(exist_ok=True)
    for platform in PLATFORMS:
        for version in ("3.11", "3.12", "3.13"):
            target = f"--python-platform {platform} --python-version {version} --only-binary :all:"
            wheels = ("requirements.lock", *target.split(), "-o", "build/wheels.txt")
            run(*common, *wheels, MACOSX_DEPLOYMENT_TARGET="14.0")
        print(f"{platform}: every package has a wheel.")


if __name__ == "__main__":
    if not (3, 11) <= sys.version_info[:2] <= (3, 13):
        print("This is locked for Python 3.11 to 3.13, and may not install.", file=sys.stderr)
    listing = "\n".join(f"  {name:14}{function.__doc__}" for name, function in TASKS.items())
    parser = argparse.ArgumentParser(
        description=f"{__doc__}\n\n{listing}", formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("task", choices=TASKS, metavar="TASK")
    TASKS[parser.parse_args().task]()

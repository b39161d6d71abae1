"""Run `turtles` as a user would."""

import os
import subprocess
import sys

COMMAND = [sys.executable, "-m", "turtle_demography"]


def environment(**changes):
    return {k: v for k, v in os.environ.items() if not k.startswith("TURTLE_")} | changes


def turtles(*arguments, cwd=None, **variables):
    if arguments[0] == "run" and "PYTEST_XDIST_WORKER" in os.environ:
        variables.setdefault("TURTLE_CORES", "1")  # other tests are using the other cores
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        cwd=cwd,
        env=environment(**variables),
        capture_output=True,
        text=True,
        check=False,
    )


def succeeds(*arguments, **options):
    result = turtles(*arguments, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result


def snapshot(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}

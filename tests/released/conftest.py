"""The releases, taken from this repository's history."""

import io
import subprocess
import sys
import tarfile
from functools import cache, partial
from pathlib import Path

import pytest
from terminal import environment

FIRST, SECOND = "27fd36f", "879e16b"


@pytest.fixture(scope="session")
def checkout(tmp_path_factory):
    """Gives a folder with the files of a commit."""
    return cache(lambda commit: _extracted(commit, tmp_path_factory.mktemp("release")))


@pytest.fixture(scope="session", params=[FIRST, SECOND])
def each_release(request, checkout):
    return checkout(request.param)


@pytest.fixture(scope="session")
def release(checkout):
    return checkout(FIRST)


@pytest.fixture(scope="session")
def second_release(checkout):
    return checkout(SECOND)


@pytest.fixture(scope="session")
def python_of():
    """Runs Python with a released package in place of today's, and gives what it printed."""
    return _python


@pytest.fixture(scope="session")
def python_of_release(release):
    return partial(_python, release)


def _extracted(commit, folder):
    command = ["git", "archive", commit, "src", "notebooks", "stan", "data"]
    try:
        archive = subprocess.run(
            command, cwd=Path(__file__).parents[2], capture_output=True, check=True
        )
    except (FileNotFoundError, subprocess.CalledProcessError):
        pytest.skip(f"the commit {commit} is not in this checkout's git history")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)
        files.extractall(folder)
    return folder


def _python(release, *arguments):
    result = subprocess.run(
        [sys.executable, "-P", *map(str, arguments)],
        env=environment(PYTHONPATH=str(release / "src")),
        capture_output=True,
        text=True,
        check=False,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout

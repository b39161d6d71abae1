"""What the installation provides: its notebooks, Stan programs and data, and its cores."""

import os
from contextlib import suppress
from pathlib import Path

__all__ = ["DATA", "NOTEBOOKS", "STAN"]

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the three folders inside the package; a checkout has them at its top.
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parents[1]

DATA = _ROOT / "data"
NOTEBOOKS = _ROOT / "notebooks"
STAN = _ROOT / "stan"


def available_cores() -> int:
    """The cores that this process may use: TURTLE_CORES if set, or else all that it can reach.

    The runner keeps a notebook's share of those in a file, and raises it as other notebooks end.
    """
    with suppress(KeyError, OSError, ValueError):
        share = int(Path(os.environ["TURTLE_SHARE"]).read_text(encoding="utf-8"))
        return min(share, _all_cores())
    return _all_cores()


def _all_cores() -> int:
    limit = os.environ.get("TURTLE_CORES", "")
    if limit.isdigit() and int(limit) > 0:
        return int(limit)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def core_limit(cores: int) -> dict[str, str]:
    """Environment variables that hold a child process to its share of the cores."""
    one_thread = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
    return {"TURTLE_CORES": str(cores), **dict.fromkeys(one_thread, "1")}

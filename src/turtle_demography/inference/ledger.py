"""Which programs this process has run, for what, and on which engine."""

from collections.abc import Iterator
from contextlib import contextmanager

_RUN: dict[tuple[str, str, str], None] = {}


def note(program: str, task: str, engine: str) -> None:
    _RUN[program, task, engine] = None


def entries() -> list[dict[str, str]]:
    return [dict(zip(("program", "task", "engine"), entry, strict=True)) for entry in _RUN]


def clear() -> None:
    _RUN.clear()


@contextmanager
def set_aside() -> Iterator[None]:
    """What is run within belongs to another analysis, and leaves the entries as they were."""
    earlier = dict(_RUN)
    try:
        yield
    finally:
        _RUN.clear()
        _RUN.update(earlier)

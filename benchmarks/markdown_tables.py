"""Print a benchmark's results, and the machine that gave them."""

import platform
import re
from pathlib import Path

from turtle_demography.resources import available_cores


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def machine() -> str:
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return (
        f"{found[1] if found else platform.processor()}, {available_cores()} cores, "
        f"{platform.system()}, Python {platform.python_version()}, stanli."
    )

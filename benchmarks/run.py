"""Measure everything in one run, and print Markdown tables for docs/performance.md.

Each measurement has a process of its own, so that its peak memory is its own.
"""

import json
import platform
import re
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import peers
import psutil
from cases import CASES, effective_draws

from turtle_demography.catalogue import notebooks
from turtle_demography.report import open_results
from turtle_demography.resources import available_cores

TURTLES = [sys.executable, "-m", "turtle_demography"]
ENOUGH_SECONDS, MOST_REPEATS = 3, 5


def measure(name: str, size: int) -> dict[str, float]:
    """The fastest of a few repeats, so that one-off imports and compiling do not count."""
    work, seconds = CASES[name](size), []
    while sum(seconds) < ENOUGH_SECONDS and len(seconds) < MOST_REPEATS:
        began = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - began)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )
    draws = effective_draws(*result) if name.count(".stan") else 0
    return {"seconds": min(seconds), "megabytes": peak, "draws": draws}


def in_own_process(name: str, size: int) -> dict[str, float]:
    command = [sys.executable, __file__, name, str(size)]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def whole_command(*arguments: str) -> tuple[float, float]:
    """Its seconds, and the peak of the memory of all its processes together."""
    began, peak = time.perf_counter(), 0
    process = psutil.Popen([*TURTLES, *arguments], stdout=subprocess.DEVNULL)
    while True:
        try:
            status = process.wait(0.5)
            break
        except psutil.TimeoutExpired:
            try:
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
            except psutil.NoSuchProcess:
                continue
    if status:
        sys.exit(f"turtles {' '.join(arguments)} failed.")
    return time.perf_counter() - began, peak / 1e6


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def processor() -> str:
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return found[1] if found else platform.processor()


def report_commands() -> None:
    header("Command", "Seconds", "Peak MB, all processes")
    row("`turtles --help`", f"{min(whole_command('--help')[0] for _ in range(3)):.2f}", "")
    with tempfile.TemporaryDirectory() as folder:
        names = [notebook.name for notebook in notebooks()]
        for arguments in (["--quick"], [], *([name] for name in names)):
            seconds, peak = whole_command(
                "reproduce", *arguments, "--out", folder, "--engine", "stanli"
            )
            row(
                f"`turtles reproduce {' '.join(arguments)}".strip() + "`",
                f"{seconds:.0f}",
                f"{peak:.0f}",
            )
        basis = open_results(Path(folder, "inoue2024")).record["basis"]
    print(f"\nThese ran {'without' if basis.startswith('simulated') else 'with'} the outside data.")


def report_cases() -> None:
    header(
        "Work (what is multiplied)",
        "Seconds",
        "Peak MB",
        "Effective draws a second",
        "Time at 10×",
        "Memory at 10×",
    )
    usual = {}
    for name in CASES:
        usual[name], large = in_own_process(name, 1), in_own_process(name, 10)
        seconds, megabytes, draws = usual[name].values()
        ratios = (f"{large[key] / usual[name][key]:.1f}×" for key in ("seconds", "megabytes"))
        row(
            name,
            f"{seconds:.2f}",
            f"{megabytes:.0f}",
            f"{draws / seconds:,.0f}" * bool(draws),
            *ratios,
        )
    header("Work", "Peer", "Peer's seconds", "Ours is faster by")
    for name, peer in zip(CASES, (peers.sobol, peers.projection), strict=False):
        description, seconds = peer()
        row(
            name.partition(" (")[0],
            description,
            f"{seconds:.0f}",
            f"{seconds / usual[name]['seconds']:.0f}×",
        )


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(measure(sys.argv[1], int(sys.argv[2]))))
    else:
        print(
            f"{processor()}, {available_cores()} cores, {platform.system()}, Python "
            f"{platform.python_version()}, stanli."
        )
        report_commands()
        report_cases()

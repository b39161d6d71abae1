"""Measure where each notebook's time goes, and how each method scales, as Markdown tables.

Each measurement has a process of its own, so that its peak memory is its own.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbformat
import peers
import psutil
from cases import CASES, effective_draws
from markdown_tables import header, machine, row

from turtle_demography.catalogue import notebooks
from turtle_demography.pages.notebook import notebook_page
from turtle_demography.report import open_results
from turtle_demography.resources import DATA

TURTLES = [sys.executable, "-m", "turtle_demography"]
ENOUGH_SECONDS, MOST_REPEATS = 1.5, 5
SHARES = ("Kernel", "Imports", "Sampling", "Figures", "HTML", "The rest")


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


def time_shares(folder: Path, seconds: float) -> list[str]:
    """A notebook's seconds in each of `SHARES`."""
    record = open_results(folder).record
    executed = nbformat.read(folder / f"{folder.name}.ipynb", as_version=4)
    cells = {cell.source: cell.metadata.papermill.duration for cell in executed.cells}
    began = time.perf_counter()
    notebook_page(executed, record["title"])
    page = time.perf_counter() - began
    within = [
        sum(cells.values()) - record["seconds"],
        sum(fit["seconds"] for fit in record["diagnostics"].values()),
        record["seconds_drawing"],
    ]
    kernel, rest = seconds - sum(cells.values()) - page, sum(cells.values()) - sum(within)
    return [f"{share:.1f}" for share in (kernel, *within, page, rest)]


def report_commands() -> None:
    header("Command", "Seconds", "Peak MB, all processes")
    row("`turtles --help`", f"{min(whole_command('--help')[0] for _ in range(3)):.2f}", "")
    ages = DATA / "examples" / "catch_curve" / "simulated_ages.csv"
    row(
        "`turtles inspect`",
        f"{min(whole_command('inspect', str(ages))[0] for _ in range(3)):.1f}",
        "",
    )
    with tempfile.TemporaryDirectory() as folder:
        where = ("--out", folder, "--engine", "stanli")
        row("`turtles reproduce`", *(f"{each:.0f}" for each in whole_command("reproduce", *where)))
        basis = open_results(Path(folder, "inoue2024")).record["basis"]
        print(
            f"\nIt ran {'without' if basis.startswith('simulated') else 'with'} the outside data."
        )
        header("Notebook, alone", "Seconds", "Peak MB", *SHARES)
        for notebook in notebooks("paper") + notebooks("method"):
            seconds, peak = whole_command("run", notebook.name, *where)
            shares = time_shares(Path(folder, notebook.name), seconds)
            row(f"`{notebook.name}`", f"{seconds:.0f}", f"{peak:.0f}", *shares)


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
        print(machine())
        report_commands()
        report_cases()

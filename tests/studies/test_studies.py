import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from terminal import succeeds, turtles

from turtle_demography import studies
from turtle_demography.method_folders import method_modules
from turtle_demography.report import open_results
from turtle_demography.resources import STAN
from turtle_demography.studies import DesignSettings, Execution
from turtle_demography.studies.cases import CASES

ONE_DESIGN = {"sample_sizes": [], "study_lengths": [6], "captures": []}


@pytest.fixture
def in_process(monkeypatch):
    monkeypatch.setenv("TURTLE_CORES", "1")


def test_a_faulty_posterior_fails_calibration_and_a_crash_is_counted(in_process, monkeypatch):
    def too_narrow(rng, sampler):
        truth, fit = CASES["length_radius"](rng, sampler)
        ratio = fit.draws["ratio"]
        return truth, replace(fit, draws=fit.draws | {"ratio": (ratio + 2 * ratio.mean()) / 3})

    monkeypatch.setitem(CASES, "too_narrow", too_narrow)
    monkeypatch.setitem(CASES, "crashes", lambda rng, sampler: 1 / 0)
    summary = studies.calibration_summary(studies.calibrate(["too_narrow", "crashes"], 40))
    assert summary.passed.tolist() == [
        False,
        True,
        False,
    ]  # the ratio, the untouched sigma, the crash
    assert summary.failed.tolist() == [0, 0, 40]


def test_an_interrupted_study_resumes_to_the_same_results(in_process, tmp_path):
    def interrupt(done, total):
        if done == 5:
            raise KeyboardInterrupt

    settings, progress = DesignSettings(methods=["ages"], **ONE_DESIGN), []
    with pytest.raises(KeyboardInterrupt):
        studies.simulate_designs(
            settings, 12, Execution(checkpoints=tmp_path, on_progress=interrupt)
        )
    with next(tmp_path.iterdir()).open("a") as log:
        log.write('\n["half a li')
    execution = Execution(
        checkpoints=tmp_path, on_progress=lambda done, total: progress.append(done)
    )
    resumed = studies.simulate_designs(settings, 12, execution)
    assert progress == list(range(5, 13))
    pd.testing.assert_frame_equal(resumed, studies.simulate_designs(settings, 12))
    assert not resumed.equals(studies.simulate_designs(settings, 12, replace(execution, seed=2)))


def test_intervals_narrow_as_theory_says(in_process):
    settings = DesignSettings(
        methods=["ages", "barker"],
        sample_sizes=[500, 8000],
        study_lengths=[],
        captures=[],
        recruitment_cv=0,
    )
    summary = studies.design_summary(studies.simulate_designs(settings, 12))
    width = summary.interval_width.to_numpy()
    geometric = 2 * 1.96 * 0.15 * np.sqrt(0.85 / 8000)
    assert width[1] == pytest.approx(geometric, rel=0.15)
    assert width[2] / width[3] == pytest.approx(4, rel=0.2)
    assert (summary.bias.abs() < 4 * summary.bias_mcse).all()


def test_the_notebooks_default_allows_for_the_cohorts_that_a_large_sample_shows(in_process):
    methods = ["ages", "catch_curve"]
    settings = DesignSettings(methods=methods, sample_sizes=[2400], study_lengths=[], captures=[])
    classical, default = studies.design_summary(studies.simulate_designs(settings, 8)).itertuples()
    assert default.interval_width > 1.5 * classical.interval_width
    assert default.coverage >= max(classical.coverage, 7 / 8)


def test_a_bad_design_is_refused_in_one_line(tmp_path):
    result = turtles("design", "-p", "survival", "1.2", cwd=tmp_path)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)


@pytest.mark.slow
def test_every_stan_program_passes_a_small_calibration(tmp_path):
    succeeds("calibrate", "--replicates", "12", "--out", tmp_path)
    summary = open_results(tmp_path / "calibration").table("estimates")
    others = {"humerus_by_animal", "length_catch_curve_as_script"}  # docs/calibration.md says why
    assert {path.stem for path in STAN.glob("*.stan")} - set(summary.program) == others
    assert summary.passed.all()
    assert 0.9 < summary.coverage_95.mean() < 0.99
    assert 0.42 < summary.coverage_50.mean() < 0.58


@pytest.fixture
def cluster(tmp_path):
    distributed = pytest.importorskip("distributed")
    file, quiet = tmp_path / "scheduler.json", {"stderr": subprocess.DEVNULL, "cwd": tmp_path}
    shared = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        file,
    ]
    dask = [sys.executable, "-m", "dask"]
    processes = [subprocess.Popen([*dask, "scheduler", "--port", "0", *shared], **quiet)]
    processes += [
        subprocess.Popen([*dask, "worker", "--no-nanny", "--nthreads", "2", *shared], **quiet)
        for _ in range(2)
    ]
    try:
        with distributed.Client(scheduler_file=str(file)) as client:
            client.wait_for_workers(2, timeout=120)
        yield json.loads(file.read_text())["address"], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_dask_gives_the_local_results_though_a_worker_is_stopped_midway(cluster, tmp_path):
    address, workers = cluster

    def stop_one(done, total):
        if done == 10:
            workers[0].kill()

    on_dask = studies.calibrate(
        ["ages_poisson", "length_radius"], 30, Execution(scheduler=address, on_progress=stop_one)
    )
    assert workers[0].poll() is not None
    assert (on_dask.error == "").all()
    pd.testing.assert_frame_equal(on_dask, studies.calibrate(["ages_poisson", "length_radius"], 30))

    design = [
        "design",
        "--replicates",
        "2",
        "-p",
        "sample_sizes",
        "300",
        "-p",
        "study_lengths",
        "4",
        "-p",
        "captures",
        "0.3",
    ]
    succeeds(*design, "--out", tmp_path / "dask", "--scheduler", address)
    succeeds(*design, "--out", tmp_path / "local")
    tables = [
        (tmp_path / where / "design/tables/replicates.csv").read_text()
        for where in ("dask", "local")
    ]
    assert tables[0] == tables[1]


def test_no_method_hides_anothers_case_by_its_name():
    names = [name for module in method_modules("calibration").values() for name in module.CASES]
    assert list(CASES) == names
    assert {"ages_poisson", "bycatch", "nesting_females"} < set(names)

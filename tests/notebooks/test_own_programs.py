"""A copy from `turtles new` runs the Stan programs in its own folder, as they are at the time."""

import hashlib

import pytest
from kernel import OpenNotebook
from terminal import succeeds, turtles

from turtle_demography.catalogue import notebooks
from turtle_demography.cli import main
from turtle_demography.inference.programs import program_source, programs_from
from turtle_demography.report import open_results
from turtle_demography.resources import STAN

pytestmark = pytest.mark.slow

# For each method: a program, a prior in it, a firm one for its place, and the estimate it forces.
EDITS = {
    "catch_curve": (
        "catch_curve",
        "mortality ~ normal(0, prior_scale)",
        "mortality ~ normal(0.1, 0.001)",
        "Z_stan_one_rate",
        0.1,
    ),
    "length_survival": (
        "varied_growth",
        "log(3 * known_rate), 0.6",
        "log(-log(0.7)), 0.005",
        "survival",
        0.7,
    ),
    "mark_recapture": (
        "barker",
        "beta_S ~ logistic(0, prior_scale)",
        "beta_S ~ normal(logit(0.6), 0.005)",
        "survival",
        0.6,
    ),
    "nest_counts": (
        "nest_trend",
        "growth ~ normal(0, 0.15)",
        "growth ~ normal(log(1.1), 0.0005)",
        "trend",
        0.1,
    ),
    "nesting_females": (
        "nesting_females",
        "usual_survival ~ beta(4, 1.5)",
        "usual_survival ~ beta(70000, 30000)",
        "survival",
        0.7,
    ),
}


def replace_in(file, old, new):
    text = file.read_text(encoding="utf-8")
    assert old in text
    file.write_text(text.replace(old, new), encoding="utf-8")


def estimate_in(folder, quantity):
    return open_results(folder).table("estimates").set_index("quantity").estimate[quantity]


@pytest.mark.parametrize("method", EDITS)
def test_an_edit_takes_effect_in_a_live_kernel(method, tmp_path):
    program, old, new, quantity, forced = EDITS[method]
    assert main(["new", method, str(tmp_path)]) == 0
    file, folder = tmp_path / "stan" / f"{program}.stan", tmp_path / "results" / method
    with OpenNotebook(tmp_path / f"{method}.ipynb") as notebook:
        notebook.run_all(quick=True)
        assert estimate_in(folder, quantity) != pytest.approx(forced, abs=0.03)
        assert not any(entry["edited"] for entry in open_results(folder).record["programs"])

        replace_in(file, old, new)
        assert "has changed since it ran" in notebook.run(-1)
        assert new in notebook.run_from(2)
        assert estimate_in(folder, quantity) == pytest.approx(forced, abs=0.01)

    with programs_from(tmp_path / "stan"):
        sha256 = hashlib.sha256(program_source(program).encode()).hexdigest()
    entries = open_results(folder).record["programs"]
    assert {(each["program"], each["sha256"]) for each in entries if each["edited"]} == {
        (program, sha256)
    }


def test_the_command_runs_the_folder_beside_the_notebook_from_anywhere(tmp_path):
    study = tmp_path / "study"
    succeeds("new", "population", study)
    run = ("run", study / "population.ipynb", "-f", study / "parameters.yaml", "--quick")
    run += ("--out", tmp_path / "out")
    file = study / "stan" / "bycatch.stan"

    replace_in(file, "normal(log(0.05), 2.5)", "normal(log(0.001), 0.01)")
    succeeds(*run)
    assert estimate_in(tmp_path / "out" / "population", "bycatch_deaths") < 50

    replace_in(file, "clustering ~ lognormal", "clustering ~ lognorml")
    line = file.read_text(encoding="utf-8").partition("lognorml")[0].count("\n") + 1
    failed = turtles(*run)
    assert failed.returncode != 0
    assert f"'stan/bycatch.stan', line {line}," in failed.stderr
    assert "Traceback" not in failed.stderr


def test_an_edit_to_a_program_that_does_not_run_is_pointed_out(tmp_path):
    succeeds("new", "catch_curve", tmp_path)
    replace_in(tmp_path / "stan" / "catch_curve_pivot.stan", "gamma(2, 5)", "gamma(2, 50)")
    shown = succeeds("run", "catch_curve.ipynb", "--quick", cwd=tmp_path).stdout
    assert "edited stan/catch_curve_pivot.stan, but this analysis does not use it" in shown


def test_every_plain_program_of_a_method_is_copied_for_some_method():
    copied = {name for notebook in notebooks("method") for name in notebook.programs}
    only_in_a_paper = {"length_catch_curve_integrated"}
    assert {path.stem for path in STAN.glob("*.stan")} - copied == only_in_a_paper

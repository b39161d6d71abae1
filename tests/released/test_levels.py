"""`MethodRun`, `run.each` and `Levels`, as notebooks of the second release use them."""

import warnings

import pandas as pd
import pytest
from turtle_demography.report.levels import each, each_given

from turtle_demography import AnalysisWarning, InputError, warn
from turtle_demography.inference import Answer
from turtle_demography.readers.columns import AGE
from turtle_demography.readers.table import read_table
from turtle_demography.report import Levels, MethodRun, open_results


def root(value):
    if value < 0:
        raise InputError("It is negative.")
    if value == 0:
        warn("It is zero.")
    return value**0.5


def test_each_level_gets_its_own_arguments_and_shares_the_rest():
    powers = each(pow, Levels({"a": 2, "b": 3, "c": 4}), Levels({"b": 2, "a": 5}), mod=10)
    assert powers.by_level == {"a": 2, "b": 9}
    assert Levels({"a": "x", "b": None}).upper().by_level == {"a": "X", "b": None}
    assert each_given(root, Levels({"a": 4, "b": None})).by_level == {"a": 2, "b": None}


def test_a_refused_level_is_left_out_and_every_note_names_its_level():
    with pytest.warns(AnalysisWarning) as notes:
        roots = each(root, Levels({"north": 4, "south": -1, "east": 0}))
    assert roots.by_level == {"north": 2, "east": 0}
    assert [str(note.message) for note in notes] == [
        "east: It is zero.",
        "south is left out. It is negative.",
    ]


def test_a_refusal_of_everything_stops_the_run():
    with pytest.raises(InputError, match=r"No level could be analysed\. a: It is negative"):
        each(root, Levels({"a": -1, "b": -2}))
    with pytest.raises(InputError, match=r"^It is negative"):
        each(root, Levels({"": -1}))


def test_levels_cannot_be_taken_for_true():
    with pytest.raises(TypeError, match="each level"):
        bool(Levels({"a": None}))


@pytest.fixture
def run(tmp_path):
    with warnings.catch_warnings():  # a run takes over the showing of warnings
        given = {"by": "site", "seed": 1, "engine": "stanli", "quick": True}
        yield MethodRun("catch_curve", given | {"output_dir": str(tmp_path / "out")})


def test_a_run_by_site_writes_every_site_under_its_own_name(run, write):
    path = write("site,age\nSão/Tomé,2\nSão/Tomé,4\nSão Tomé!,10\n=B,7\n")
    ages = run.read(lambda path, options: read_table(path, [AGE], options).frame, path)
    means = run.each(lambda frame: frame.age.mean(), ages)
    run.answer(run.each(lambda m: Answer("age", "Mean age", m, 1, m - 2, m + 2, "why"), means))
    run.table("ages", ages, "Every age.")
    run.save_text("mean.txt", run.each(str, means))
    run.estimates(run.each(lambda m: pd.DataFrame({"estimate": [2 * m]}, ["twice"]), means), "")
    run.finish()
    run.finish()  # as when the last cell is run again, which must lose nothing

    results = open_results(run.output_dir / "catch_curve")
    estimates = results.table("estimates").set_index("quantity").estimate
    assert sorted(estimates[:3].items()) == [
        ("age[=B]", 7),
        ("age[São Tomé!]", 10),
        ("age[São/Tomé]", 3),
    ]
    assert estimates["twice[São/Tomé]"] == 6
    assert results.table("ages").groupby("level").age.sum()["São/Tomé"] == 6
    assert sorted(float(p.read_text()) for p in results.folder.glob("mean_*.txt")) == [3, 7, 10]
    assert "levels" in results.record["figures"]
    assert "São/Tomé: Mean age is 3.0" in results.record["headline"]

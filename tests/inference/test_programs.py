"""A study's own copies of the programs, and what is said of a mistake in one."""

import re
import shutil

import numpy as np
import pytest

from turtle_demography import InputError, catch_curve
from turtle_demography.inference import StanError, ledger, load_model
from turtle_demography.inference.model import ProgramError
from turtle_demography.inference.programs import edited_programs, programs_from, read_program
from turtle_demography.resources import STAN

AGE = np.arange(10)
COUNT = np.round(200 * 0.7**AGE)


def line_of(text, file):
    lines = (STAN / file).read_text(encoding="utf-8").splitlines()
    (number,) = [n for n, line in enumerate(lines, start=1) if text in line]
    return number


def test_an_edited_prior_moves_the_posterior_and_is_recorded(sampler):
    def survival():
        ledger.clear()
        mean = catch_curve.fit_age_model(AGE, COUNT, sampler)["survival"].mean()
        (entry,) = ledger.entries()
        return mean, entry

    before, packaged = survival()
    with edited_programs({"catch_curve": {"normal(0, prior_scale)": "normal(0.1, 0.001)"}}):
        after, edited = survival()
    assert (before, after) == pytest.approx((0.7, np.exp(-0.1)), abs=0.01)
    assert (packaged["edited"], edited["edited"]) == (False, True)
    assert packaged["sha256"] != edited["sha256"]
    assert survival() == (before, packaged)


def test_an_edit_to_an_included_file_is_an_edit_to_each_program_that_includes_it():
    with edited_programs({"functions/rates": {"1 - fmin": "1.0 - fmin"}}):
        edited = [read_program(name).is_edited for name in ("cjs", "barker", "bycatch")]
    assert edited == [True, True, False]


def test_a_copy_that_a_windows_editor_has_saved_is_not_edited(tmp_path):
    shutil.copytree(STAN / "functions", tmp_path / "functions")
    text = (STAN / "cjs.stan").read_text(encoding="utf-8")
    (tmp_path / "cjs.stan").write_text(text, encoding="utf-8-sig", newline="\r\n")
    with programs_from(tmp_path):
        assert not read_program("cjs").is_edited


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("catch_curve", "gamma(2, 5)", "gama(2, 5)", "gama"),
        ("catch_curve", "log(max(count)), 2", "log(max(cuont)), 2", "cuont"),
        ("functions/counts", "exp(log_mean)", "exp(log_mean", "Syntax error"),
    ],
)
def test_a_mistake_shows_stans_message_with_its_file_and_line(file, old, new, message, sampler):
    with edited_programs({file: {old: new}}), pytest.raises(ProgramError, match=message) as error:
        catch_curve.fit_age_model(AGE, COUNT, sampler)
    assert f"'stan/{file}.stan', line {line_of(old, f'{file}.stan')}," in str(error.value)


def test_a_mistake_quotes_no_line_of_another_file(sampler):
    edits = {"functions/rates": {"chance + never": "chance + nevr"}}
    with edited_programs(edits), pytest.raises(ProgramError) as error:
        load_model("cjs", {}, sampler.engine).sample(sampler)
    line = line_of("chance + never", "functions/rates.stan")
    quoted = re.findall(r"(?m)^ +(\d+):  ", str(error.value))
    assert list(map(int, quoted)) == [line - 2, line - 1, line, line + 1]
    assert "make" not in str(error.value)


def test_a_missing_include_is_named_with_the_line_that_asks_for_it():
    line = line_of("#include", "cjs.stan")
    with (
        edited_programs({"cjs": {"functions/rates": "functions/rate"}}),
        pytest.raises(InputError, match=rf"stan/cjs.stan, line {line}: .* 'functions/rate.stan'"),
    ):
        read_program("cjs")


def test_a_variable_that_an_edit_has_removed_is_asked_for_by_name(sampler):
    with edited_programs({"catch_curve": {"real survival": "real phi"}}):
        fit = catch_curve.fit_age_model(AGE, COUNT, sampler)
    with pytest.raises(InputError, match=r"stan/catch_curve.stan has no variable 'survival'"):
        fit.summary("survival")


def test_generated_quantities_that_stanli_cannot_work_out_stop_the_fit(write):
    program = """
    parameters { real x; }
    model { x ~ std_normal(); }
    generated quantities { array[2] int y = multinomial_rng([0.5, 0.5]', 3); }
    """
    with pytest.raises(StanError, match=r"(?s)multinomial_rng.*--engine cmdstan"):
        load_model(write(program, "shares.stan"), {}, "stanli")


def test_variables_are_worked_out_at_given_points(write, engine):
    program = """
    parameters { real<lower=0> x; }
    model { x ~ std_normal(); }
    generated quantities { vector[2] powers = [x, square(x)]'; real noise = normal_rng(0, 1); }
    """
    model = load_model(write(program, "powers.stan"), {}, engine)
    found = model.values_at([{"x": 2}, {"x": 3}, {"x": 3}])
    assert found["powers"] == pytest.approx(np.array([[2, 4], [3, 9], [3, 9]]))
    assert len(set(found["noise"])) == 3

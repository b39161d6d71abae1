import numpy as np
import pandas as pd
import pytest
import yaml

from turtle_demography import AnalysisWarning, InputError
from turtle_demography import population as pop
from turtle_demography.population.reading.life_cycles import read_population
from turtle_demography.population.reading.matrices import read_matrix
from turtle_demography.resources import DATA

BOA_VISTA = DATA / "roast2023" / "boa_vista.yaml"
MATRIX = np.array([[0, 0, 9], [0.5, 0.6, 0], [0, 0.1, 0.8]])


def analysed(entries):
    return pop.analyse(pop.split_matrix(entries, "abcd"[: len(entries)]))


def test_the_eigen_analysis_agrees_with_popbio(outside):
    crouse, crowder = (
        pop.analyse(read_matrix(outside / "peers" / f"{n}_matrix.csv"))
        for n in ("crouse1987", "crowder1994")
    )
    assert (crouse.growth_rate, crowder.growth_rate) == pytest.approx(
        (0.945031, 0.951582), abs=5e-7
    )
    assert crouse.stable_stages[:3] == pytest.approx([0.2065, 0.6698, 0.1146], abs=5e-5)
    assert crouse.reproductive_values == pytest.approx(
        [1, 1.4007, 5.9955, 115.84, 568.78, 507.37, 587.67], rel=5e-5
    )
    assert crowder.elasticities[-1, -1] == pytest.approx(0.279641, abs=5e-7)


def test_crowders_life_table_is_just_another_population_file(outside, write):
    table = pd.read_csv(outside / "peers" / "crowder1994_lifetable.csv")
    stages = table.rename(columns={"stage": "name", "maternity": "fecundity"}).to_dict("records")
    built = pop.build_matrix(read_population(write(yaml.safe_dump({"stages": stages}), "p.yaml")))
    assert built.entries == pytest.approx(
        read_matrix(outside / "peers" / "crowder1994_matrix.csv").entries, rel=0.06
    )


def test_a_leslie_matrix_worked_by_hand():
    found = analysed([[0, 2, 8], [0.5, 0, 0], [0, 0.5, 0]]).summary()
    rate = found["lambda"]
    assert 1 / rate**2 + 2 / rate**3 == pytest.approx(1)
    assert found["R0"] == pytest.approx(3)
    assert found["cohort_generation_time"] == pytest.approx((2 * 1 + 3 * 2) / 3)
    assert found["mean_age_of_parents"] == pytest.approx(2 / rate**2 + 6 / rate**3)
    assert found["generation_time"] == pytest.approx(np.log(3) / np.log(rate))


def test_sensitivities_are_the_slopes_of_lambda():
    found, nudged = analysed(MATRIX), MATRIX.copy()
    nudged[2, 1] += 1e-7
    assert (np.linalg.eigvals(nudged).real.max() - found.growth_rate) / 1e-7 == pytest.approx(
        found.sensitivities[2, 1], rel=1e-5
    )
    assert found.elasticities.sum() == pytest.approx(1)


def test_stages_have_the_lambda_of_the_age_classes_that_they_stand_for():
    stages = {"young": {"survival": 0.7, "duration": 6}, "adult": {"survival": 0.9, "fecundity": 3}}
    life = pop.Population(stages=stages)
    ages = np.diag([0.7] * 6, -1)
    ages[6, 6], ages[0, 5], ages[0, 6] = 0.9, 0.7 * 3, 0.9 * 3
    assert pop.growth_rate(life) == pytest.approx(np.linalg.eigvals(ages).real.max(), abs=1e-10)
    assert pop.leaving_share(0.9, 5, 0.9) == pytest.approx(0.2)


def test_boa_vistas_root_is_its_matrixs_eigenvalue_and_has_figure_2s_form():
    life = read_population(BOA_VISTA)
    matrix, fecundity = pop.build_matrix(life).labelled(), life.stage_table().fecundity
    assert pop.growth_rate(life) == pytest.approx(np.linalg.eigvals(matrix).real.max(), abs=1e-10)
    assert matrix.loc["H", "I"] == 0
    assert matrix.loc["H", "OLO"] == pytest.approx(fecundity["OLO"] * 0.88)
    assert matrix.loc["H", "OS"] == pytest.approx(
        fecundity[["OS", "OMO"]] @ matrix.loc[["OS", "OMO"], "OS"]
    )
    survivals = {
        k: v for k, v in pop.vital_rate_elasticities(life).items() if k.endswith("survival")
    }
    assert sum(survivals.values()) == pytest.approx(1, abs=1e-4)  # scaling them all scales lambda


@pytest.mark.parametrize(
    ("row", "column", "message"),
    [
        ([0, 0, 0], [1, 0, 0, 0.2], "Nothing reaches stage 'd'"),
        ([0, 0, 0.1], [0, 0, 0, 0.5], "Stage 'd' leads to no births"),
    ],
)
def test_a_stage_outside_the_cycle_is_named_and_leaves_lambda_right(row, column, message):
    with pytest.warns(AnalysisWarning, match=message):
        found = analysed(np.column_stack([np.vstack([MATRIX, row]), column]))
    assert found.growth_rate == pytest.approx(analysed(MATRIX).growth_rate)


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        (MATRIX.T, "transposed.*'a'"),
        (MATRIX.T * [0.1, 1, 1], "transposed"),
        ([[0, 0, 9], [0.5, 0.95, 0], [0, 0.1, 0.8]], "stage 'b' adds up to 1.05"),
        ([[0, 0, 9], [0.5, 0.6, 0], [0, 0, 0.8]], "reach only 'a', 'b'"),
        ([[0, 0.2, 0], [0.5, 0.6, 0], [0, 0.1, 1]], "reducible: stage 'c'"),
        ([[0, -1], [0.5, 0]], "from stage 'b' to 'a'"),
    ],
)
def test_a_matrix_that_is_not_a_life_cycle_names_the_stage(entries, message):
    with pytest.raises(InputError, match=message):
        analysed(entries)


@pytest.mark.filterwarnings("ignore::turtle_demography.AnalysisWarning")
@pytest.mark.parametrize(
    "text",
    [
        "Title\n;a;b;c\na;0;0;9\nb;0,5;0,6;0\nc;0;0,1;0,8\n",
        "stage,c,a,b\na,9,,\nb,,.5,.6\nc,.8,,.1\n",
        ",1,2,3,note\n1,0,0,9,x\n2,.5,.6,0\n3,0,.1,.8\n",
        '"a","b","c"\n"a",0,0,9\n"b",.5,.6,0\n"c",0,.1,.8\n',
    ],
)
def test_matrix_files_as_they_are_written(write, text):
    assert read_matrix(write(text)).entries == pytest.approx(MATRIX)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("survival: 0.4", "survival: 40"), "stage 'hatchling': survival is 40"),
        (
            ("survival: 0.4", "survivl: 0.4"),
            "survivl: this is not a field. Did you mean 'survival'",
        ),
        (("* eggs", "* egg"), "no rate 'egg'. Did you mean 'eggs'"),
        (("* eggs", "* open(eggs)"), "may use only numbers"),
        (("duration: 12", "duration: 12, next: hatchling"), "No newborn lives to breed"),
        (("duration: 12", "duration: 12, next: {adult: 0.5}"), "add up to 0.5"),
        (("sd: 0.03", "sd: 0.9"), "no beta has this"),
        (("eggs: 110", "eggs: 110\n  eggs: 90"), "line 19: 'eggs' is given twice"),
        (("format_version: 1", "format_version: 2"), "Upgrade"),
        (("name: Example", "extends: p.yaml"), "loop"),
    ],
)
def test_a_bad_population_file_names_the_place_and_cause(write, change, message):
    text = (DATA / "examples" / "population" / "simulated_population.yaml").read_text()
    with pytest.raises(InputError, match=message):
        pop.build_matrix(read_population(write(text.replace(*change), "p.yaml")))

"""A value in YAML means what it looks like, wherever it is written."""

import re
from argparse import Namespace
from pathlib import Path

import pytest

from turtle_demography import InputError
from turtle_demography.catalogue import find_notebook
from turtle_demography.catalogue.parameters import checked
from turtle_demography.commands.studying import _design_settings
from turtle_demography.population.reading.life_cycles import read_population
from turtle_demography.readers.documents import read_parameter_file

STAGES = "stages:\n  young: {survival: 0.5, duration: 3}\n  adult: {survival: 0.9, fecundity: 2}\n"


@pytest.fixture(params=["in a file", "typed"])
def parameter(request, write):
    def value_of(notebook, name, text):
        given = {name: text}
        if request.param == "in a file":
            given = read_parameter_file(write(f"{name}: {text}\n", "parameters.yaml"))
        return checked(find_notebook(notebook), given)[name]

    return value_of


@pytest.fixture(params=["in a file", "typed"])
def design(request, write):
    def value_of(name, text):
        arguments = Namespace(file=None, parameter=[(name, text)])
        if request.param == "in a file":
            arguments = Namespace(file=write(f"{name}: {text}\n", "design.yaml"), parameter=[])
        return getattr(_design_settings(arguments), name)

    return value_of


@pytest.mark.parametrize(
    ("notebook", "name", "text", "value"),
    [
        ("catch_curve", "seed", "010", 10),
        ("catch_curve", "sheet", "010", "010"),
        ("catch_curve", "by", "NO", "NO"),
        ("catch_curve", "quick", "NO", False),
        ("catch_curve", "draws", "1e4", 10_000),
        ("catch_curve", "sheet", "1e4", "1e4"),
        ("catch_curve", "keep", "{country: NO}", {"country": "NO"}),
        ("catch_curve", "unsampled_ages", "[08, 010]", [8, 10]),
        ("mark_recapture", "gear", "[NO, 010]", ["NO", "010"]),
        ("mark_recapture", "season_start", "05-01", "05-01"),
        ("population", "adults", "1e4", 10_000),
    ],
)
def test_a_parameter_is_read_by_its_type(parameter, notebook, name, text, value):
    assert parameter(notebook, name, text) == value


def test_a_decimal_comma_in_a_parameter_is_named(parameter):
    with pytest.raises(InputError, match=r"max_length is '87,5'.*as in 87\.5\.$"):
        parameter("length_survival", "max_length", "87,5")
    with pytest.raises(InputError, match="0,85"):
        parameter("population", "rates", "{adult_survival: 0,85}")


@pytest.mark.parametrize("written", [r'"new\ages.csv"', r'"new\\ages.csv"', r"new\ages.csv"])
def test_a_path_with_backslashes_is_found(tmp_path, write, written):
    (tmp_path / "new").mkdir()
    ages = write("age\n1\n", "new/ages.csv")
    found = read_parameter_file(write(f"data_file: {written}\n", "parameters.yaml"))
    assert Path(found["data_file"]) == ages


def test_a_population_files_values_are_what_they_look_like(tmp_path, write):
    (tmp_path / "new").mkdir()
    write(STAGES, "new/base.yaml")
    text = 'extends: "new\\base.yaml"\nname: NO\nfirst_year: 010\nrates: {eggs: 1e4}\n'
    found = read_population(write(text, "population.yaml"))
    assert (found.name, found.first_year, found.values["eggs"]) == ("NO", 10, 10_000)
    assert list(found.stages) == ["young", "adult"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (STAGES + "adults: 87,5", "adults: '87,5' has a comma"),
        (STAGES + "rates:\n  eggs: 87,5", "as in 87.5."),
        (STAGES.replace("0.9", "0,9"), "line 3: '0,9' is not a number"),
        (STAGES + "counts: {adult: 1,200}", "as in 1.200 or 1200"),
        (STAGES + "rates: {eggs: -1}", "at rates > eggs > value: '-1' cannot be used. Give 0 or"),
        (STAGES + "census: pre", "Give 'post_breeding' or 'pre_breeding'."),
        (STAGES + "first_year: 2020.5", "Give a whole number."),
        ("stages: {adult: {fecundity: 2}}", "at stages > adult > survival: this is missing."),
        (
            "stages:\n" + "".join(f"  s{n}: {{survival: 1, duration: 1}}\n" for n in range(301)),
            "at stages: there are 301, and the limit is 300.",
        ),
    ],
    ids=lambda text: text[-24:],
)
def test_a_population_file_is_refused_in_our_words(write, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_population(write(text, "population.yaml"))


def test_a_designs_values_are_what_they_look_like(design):
    assert (design("years", "010"), design("sample_size", "1e4")) == (10, 10_000)
    assert (design("study_lengths", "[08, 010]"), design("methods", "ages")) == ([8, 10], ["ages"])


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("max_length", "87,5", "as in 87.5."),
        (
            "methods",
            "NO",
            "'NO' cannot be used. Give 'ages', 'lengths', 'barker', 'catch_curve' or",
        ),
        ("sample_size", "200000", "sample_size: '200000' cannot be used. Give 100,000 or less."),
        ("survival", "1", "Give a number below 1."),
    ],
)
def test_a_design_is_refused_in_our_words(design, name, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        design(name, text)

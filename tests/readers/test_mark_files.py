import pytest
from hypothesis import given
from hypothesis import strategies as st

from turtle_demography import AnalysisWarning, InputError
from turtle_demography.mark_recapture.reading.mark_files import read_inp

pytestmark = pytest.mark.filterwarnings("ignore::turtle_demography.AnalysisWarning")


@given(
    tally=st.dictionaries(
        st.text("01", min_size=3, max_size=3).map("1".__add__),
        st.integers(-50, 50).filter(bool),
        min_size=1,
    ),
    gap=st.sampled_from([" ", "\t", " /* a; b */ ", " /* two\nlines */ "]),
    ending=st.sampled_from([";\n", " ;\r\n", "; ", ";\r/* 1010 5; */"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_every_layout_of_an_inp_file_reads_the_same(tmp_path_factory, tally, gap, ending, encoding):
    path = tmp_path_factory.mktemp("inp") / "a.inp"
    path.write_bytes("".join(f"{h}{gap}{n}{ending}" for h, n in tally.items()).encode(encoding))
    found = read_inp(path, "live")
    assert dict(zip(found.strings(), found.frequency * (1 - 2 * found.lost), strict=True)) == tally


def test_identical_histories_are_counted_once(write):
    assert read_inp(write("1010 1;\n1000 2;\n1010 3;\n")).to_inp() == "1000 2;\n1010 4;\n"


def test_covariates_are_named_as_unused(write):
    with pytest.warns(AnalysisWarning, match="2 group.*1 individual covariate.*not used"):
        read_inp(write("110 1 0 55;\n101 0 1 61;\n"), "live")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1010 1;\n101000 1;", "line 2.*has 6 characters"),
        ("10100 1;", "line 1.*odd length.*encounters"),
        ("1010 1;\n\n0000 1;", "line 3.*never released"),
        ("/* a\nb */ 1110 1;", "line 2.*after a death"),
        ("0210 1;", "before the animal was first released"),
        ("1030 1;", "unknown symbol '3'"),
        ("A0B0 1;", "multi-state"),
        ("known fate group=1;\n10 2;", "known fate"),
        ("Recovery Matrix group=1;\n7 4;", "recovery matrix"),
        ("1010 1\n1000 1;", "line 1.*no semicolon"),
        ("1010 1.5;", "not a whole number"),
        ("1010 1;\n1000 1 2;", "line 2.*2 numbers"),
        ("1010 1;\n/* open", "line 2.*never closes"),
        ("10" * 101 + " 1;", "101 occasions"),
        ("/* nothing */", "no histories"),
    ],
)
def test_a_bad_file_names_the_line_and_cause(write, text, message):
    with pytest.raises(InputError, match=message):
        read_inp(write(text, "a.inp"))


@pytest.mark.parametrize(
    ("name", "encounters", "groups", "occasions", "has_losses"),
    [
        ("chase", "live", 2, 8, True),
        ("blckduck", "live_dead", 1, 8, False),
        ("multi_group", "live", 4, 5, False),
    ],
)
def test_rmarks_files_are_read(outside, name, encounters, groups, occasions, has_losses):
    found = read_inp(outside / "peers" / f"{name}.inp", encounters)
    assert (len(found.groups), found.occasions, found.lost.any()) == (groups, occasions, has_losses)

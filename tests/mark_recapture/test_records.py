import runpy

import pytest

from turtle_demography import InputError
from turtle_demography.mark_recapture import StudyRules, histories_from_records
from turtle_demography.mark_recapture.reading.captures import read_captures
from turtle_demography.mark_recapture.reading.mark_files import read_inp
from turtle_demography.resources import DATA

RECORDS = """tag,date,status,gear,lat,lon
a,2001-05-01,alive,net,1,1
a,2001-06-10,Alive,Net,1,1
a,2001-06-20,alive,net,1,1
a,2002-02-01,alive,beach,5,5
a,2002-07-01,alive,net,1,1
a,2002-09-01,alive,net,1,1
a,2003-01-01,DEAD,beach,0,0
b,2001-07-01,alive,net,9,9
c,2002-08-31,alive,net,1,1
c,2003-06-01,alive,beach,1,1
"""
SUMMER = {"season_start": "06-01", "season_end": "08-31", "gear": ["net"], "area": [0, 2, 0, 2]}


def rebuild(write, text=RECORDS, live_only=False, **rules):
    return histories_from_records(read_captures(write(text)), StudyRules(**rules), live_only)


def test_every_record_is_used_or_dropped_for_a_reason(write):
    rebuilt = rebuild(write, **SUMMER)
    assert rebuilt.histories.strings() == ["0010", "1211"]
    assert [use.removeprefix("dropped: ")[:14] for use in rebuilt.records.use.sort_index()] == [
        "before the ani",
        "capture",
        "repeats an enc",
        "resighting",
        "capture",
        "resighted in t",
        "death",
        "the animal was",
        "capture",
        "after the last",
    ]
    assert rebuilt.account().records.sum() == 10


def test_live_only_histories_keep_captures_alone(write):
    assert rebuild(write, live_only=True, **SUMMER).histories.strings() == ["01", "11"]


def test_a_season_may_span_the_new_year(write):
    text = "id,date\na,2001-12-01\na,2002-01-15\na,2003-02-01\n"
    rebuilt = rebuild(write, text, season_start="11-01", season_end="02-28")
    assert (rebuilt.years, rebuilt.histories.strings()) == ((2001, 2002), ["1010"])


def test_a_final_status_on_every_row_is_asked_about(write):
    text = "id,date,status\na,2001-07-01,dead\na,2002-07-01,dead\nb,2002-07-01,alive\n"
    with pytest.raises(InputError, match=r"Row 3.*after its death.*status_is_final"):
        rebuild(write, text)
    assert rebuild(write, text, status_is_final=True).histories.strings() == ["0010", "1001"]


def test_a_gear_that_no_record_has_is_refused(write):
    with pytest.raises(InputError, match=r"No record has the gear 'trawl'.*beach"):
        rebuild(write, gear=["trawl"])


def test_the_example_records_give_the_histories_that_they_were_made_from():
    folder = DATA / "examples" / "mark_recapture"
    rules = StudyRules("06-01", "08-31", gear=["net"])
    rebuilt = histories_from_records(read_captures(folder / "simulated_records.csv"), rules)
    assert rebuilt.histories.to_inp() == read_inp(folder / "simulated_histories.inp").to_inp()


@pytest.mark.filterwarnings("ignore::turtle_demography.AnalysisWarning")
def test_the_committed_tallies_are_what_the_script_makes(outside, tmp_path):
    script = runpy.run_path(str(DATA.parent / "scripts" / "tally_noaa_captures.py"))
    script["rebuild"](outside / "braun_mcneill2007" / "noaa_captures.csv", tmp_path)
    made = [path.relative_to(tmp_path) for path in tmp_path.rglob("*.*")]
    assert len(made) == 9
    for name in made:
        assert (tmp_path / name).read_text() == (DATA / "braun_mcneill2007" / name).read_text()

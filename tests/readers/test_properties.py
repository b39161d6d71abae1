"""What must not change a reading, and what no file may do."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from turtle_demography import InputError
from turtle_demography.catch_curve.reading import read_age_distribution
from turtle_demography.commands.recognition import kinds_of
from turtle_demography.growth.reading import read_lengths_at_age, read_remeasurements
from turtle_demography.length_survival.reading import read_length_classes
from turtle_demography.mark_recapture.reading.encounters import read_encounters
from turtle_demography.nesting.reading import read_patrols
from turtle_demography.population.reading.life_cycles import read_life_cycle
from turtle_demography.readers import ReadOptions

pytestmark = pytest.mark.filterwarnings("ignore::turtle_demography.AnalysisWarning")


def histories(data):
    return read_encounters(data).histories.to_inp()


def females(data):
    options = ReadOptions(columns="date=fecha_recolecta")
    seasons = read_patrols(data, options=options).patrols.seasons
    return sorted(seasons[["season", "seen", "span", "is_new"]].to_numpy().tolist())


def stages(data):
    return read_life_cycle(data).stage_table().to_csv()


# All that each method's fit is given.
READINGS = {
    "catch_curves/with_zeros.csv": lambda data: read_age_distribution(data).to_csv(),
    "catch_curves/lengths_in_mm.csv": lambda data: read_length_classes(data).frame().to_csv(),
    "growth/flat_curve.csv": lambda data: read_lengths_at_age(data).to_csv(),
    "growth/adults_above_asymptote.csv": lambda data: read_remeasurements(data).to_csv(),
    "tags/ids_restart_at_each_site.csv": histories,
    "tags/pit_only_in_late_years.csv": histories,
    "tags/month_headers.csv": histories,
    "nesting/recapture_column.csv": females,
    "populations/life_table.csv": stages,
    "populations/lx_mx.csv": stages,
}
UNUSED = {
    "remarks": lambda rng, size: rng.choice(["", "calm sea", "new team"], size),
    "weight": lambda rng, size: rng.normal(40, 9, size).round(1),
    "eggs": lambda rng, size: rng.integers(60, 140, size),
    "row": lambda rng, size: np.arange(size) + 1,
    "photo": lambda rng, size: [f"P{n}" for n in rng.integers(10**4, 10**5, size)],
}
SPELLINGS = (str.upper, str.lower, str.title, lambda name: f" {name} ")


@pytest.mark.parametrize("file", READINGS)
@settings(max_examples=4)
@given(seed=st.integers(0, 10**6), added=st.sets(st.sampled_from(sorted(UNUSED)), min_size=1))
def test_renaming_reordering_or_adding_columns_changes_nothing(cases, file, seed, added):
    rng, table = np.random.default_rng(seed), pd.read_csv(cases / file, dtype=str)
    table = table.assign(**{name: UNUSED[name](rng, len(table)) for name in sorted(added)})
    table = table[rng.permutation(table.columns)].rename(columns=lambda n: rng.choice(SPELLINGS)(n))
    assert READINGS[file](table) == READINGS[file](cases / file)


@pytest.mark.parametrize("file", READINGS)
def test_a_file_and_its_data_frame_read_alike(cases, file):
    assert READINGS[file](pd.read_csv(cases / file)) == READINGS[file](cases / file)


HEADERS = [
    "age count",
    "Number age",
    "length N",
    "age length id",
    "id date length site sex",
    "tag PIT year month day",
    "id year site",
    "ch freq",
    "H: S: RC:",
    "H:a H:b S:",
    "2020-01 2020-02 2021",
    "V1 V2 V3 N",
    "first_length last_length days",
    "stage survival duration fecundity",
    "age lx mx",
    "age survival mx",
]
NUMBERS = [
    "0",
    "0",
    "1",
    "1",
    "1",
    "2",
    "3",
    "0.5",
    "-1",
    "45",
    "101",
    "2010",
    "2011",
    "1e400",
    "inf",
]
CELLS = [*NUMBERS, "A1", "M", "F", "East", "", "2010-06-01", "2011-06-13", "1/2/3"]


@settings(max_examples=250)
@given(header=st.sampled_from(HEADERS), seed=st.integers(0, 10**6), size=st.integers(1, 30))
def test_no_table_ends_in_a_traceback(header, seed, size):
    rng = np.random.default_rng(seed)
    few = {name: rng.choice(CELLS, rng.integers(1, 4)) for name in header.split()}
    table = pd.DataFrame({name: rng.choice(cells, size) for name, cells in few.items()})
    with suppress(InputError):
        for kind in kinds_of(table, ReadOptions()):
            with suppress(InputError):
                assert kind.describe(table, ReadOptions(), {}).endswith(".")

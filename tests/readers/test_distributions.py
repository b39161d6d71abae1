import pytest

from turtle_demography import AnalysisWarning, InputError
from turtle_demography.catch_curve.reading import read_age_distribution
from turtle_demography.growth.reading import is_remeasured, read_lengths_at_age, read_remeasurements
from turtle_demography.length_survival.reading import read_humeri, read_length_classes
from turtle_demography.population.reading.fisheries import read_observer_log
from turtle_demography.readers import ReadOptions


def test_single_ages_are_tallied_with_their_zeros(write):
    table = read_age_distribution(write("Age\n1\n1\n3\n"))
    assert table.to_dict("list") == {"age": [1, 2, 3], "count": [2, 0, 1]}


def test_an_age_with_no_row_of_counts_is_a_zero_unless_it_was_not_sampled(write):
    path = write("age,N\n1,9\n3,2\n5,1\n")
    with pytest.warns(AnalysisWarning, match="unsampled_ages"):
        assert read_age_distribution(path)["count"].tolist() == [9, 0, 2, 0, 1]
    with pytest.warns(AnalysisWarning):
        assert read_age_distribution(path, unsampled_ages=[2])["age"].tolist() == [1, 3, 4, 5]


def test_counts_under_an_unknown_name_are_not_read_as_single_animals(write):
    with pytest.raises(InputError, match="no column 'count'"):
        read_age_distribution(write("age,turtles\n1,9\n2,5\n3,2\n"))
    with pytest.raises(InputError, match="no column 'count'"):
        read_length_classes(write("SCL,turtles\n60,9\n65,5\n70,2\n"))
    with pytest.warns(AnalysisWarning, match="each row is one animal. Not used: turtles"):
        read_age_distribution(write("age,turtles\n1,9\n1,5\n3,2\n"))


def test_lengths_are_aged_by_a_key(write):
    key = write("age,lower,upper\n0,,20.5\n1,20.5,30\n", "key.csv")
    with pytest.warns(AnalysisWarning, match="row 5.*outside the age key"):
        table = read_age_distribution(write("CCL (mm)\n100\n205\n299\n300\n"), key)
    assert table["count"].tolist() == [1, 2]


def test_millimetres_are_noticed(write):
    path = write("SCL\n705\n712\n718\n")
    with pytest.raises(InputError, match=r"row 2.*looks like mm.*length_unit"):
        read_length_classes(path)
    classes = read_length_classes(path, options=ReadOptions(length_unit="mm"))
    assert (classes.edges.tolist(), classes.total.tolist()) == ([70, 71, 72], [1, 2])


def test_classes_keep_their_width_and_lose_their_padding(write):
    path = write("length,count\n42.5,0\n47.5,3\n57.5,1\n62.5,0\n")
    classes = read_length_classes(path, class_midpoints=True)
    assert (classes.edges.tolist(), classes.total.tolist()) == ([45, 50, 55, 60], [3, 0, 1])


def test_diameters_named_as_radii_are_noticed(write):
    marks = write(
        "radius,width\n" + "".join(f"{r},{(20 - r) / 25}\n" for r in range(8, 15)), "m.csv"
    )
    bodies = "length,{}\n" + "".join(f"{5 * r},{2 * r}\n" for r in range(10, 16))
    with pytest.raises(InputError, match="look like diameters"):
        read_humeri(marks, write(bodies.format("radius")))
    assert read_humeri(marks, write(bodies.format("diameter"))).length_line()[0] == pytest.approx(5)


def test_growth_files_are_told_apart(write):
    ages = write("Age (days),TL (mm)\n1,400\n", "ages.csv")
    pairs = write("L1,L2,interval (days)\n50,52,730.5\n", "pairs.csv")
    assert (is_remeasured(ages), is_remeasured(pairs)) == (False, True)
    assert read_lengths_at_age(ages).attrs == {"age": "days", "length": "mm"}
    with pytest.warns(AnalysisWarning, match="converted to years"):
        assert read_remeasurements(pairs)["years"].item() == pytest.approx(2)


def test_a_set_of_an_unknown_stratum_is_refused(write):
    strata = write("stratum,fleet_effort,mortality\nnorth,100,0.4\n", "strata.csv")
    with pytest.raises(InputError, match=r"row 3.*'south' is not in strata\.csv"):
        read_observer_log(write("stratum,hooks,turtles\nnorth,1,0\nsouth,1,0\n"), strata)

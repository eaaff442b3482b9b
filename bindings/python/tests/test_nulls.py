"""Other nulls, classes and fit(), beside the command."""

from collections import Counter

import pandas as pd
import poissonity
import pytest
from test_package import command

CLASSES, COUNTS = ["<2", 2, "3-4", 5, "6 or more"], [30, 14, 17, 4, 5]


@pytest.fixture
def table(tmp_path):
    file = tmp_path / "table.csv"
    pd.DataFrame({"value": CLASSES, "frequency": COUNTS}).to_csv(file, index=False)
    return file


def test_classes_in_any_container(table):
    expected = command(f"test {table} --null geometric --replicates 999")
    each = pd.Series(CLASSES).repeat(COUNTS)
    for data, layout in (
        (CLASSES, {"frequencies": COUNTS}),
        (pd.read_csv(table), {"frequencies": "frequency"}),
        (Counter(each), {}),
        (each, {}),
        (each.astype(str).astype("category"), {}),
        (poissonity.read(table), {}),
    ):
        assert poissonity.test(data, null="geometric", replicates=999, seed=7, **layout).report("csv") == expected
    wide = poissonity.test(pd.DataFrame([COUNTS], columns=CLASSES), wide=True, null="geometric", replicates=999, seed=7)
    assert wide.p_value == float(expected.split(",")[-4])
    assert poissonity.read(table).frequencies == [{"0-1": 30, 2: 14, "3-4": 17, 5: 4, "6+": 5}]
    with pytest.raises(poissonity.InputError, match="0-2 and 2 overlap"):
        poissonity.test(["0-2", 2, "3+"], frequencies=[1, 2, 3])


def test_a_group_without_a_class_is_still_seen_through_it():
    values, groups = ["0-1", "2-3", "4+", "0-1", "4+"], list("aaabb")
    both = poissonity.test(values, "ks", frequencies=[9, 8, 3, 7, 2], by=groups, replicates=99)
    assert both[1]["statistic"] == poissonity.test(values[:3], "ks", frequencies=[7, 0, 2], replicates=99).statistic


def test_a_claimed_mean_and_truncation():
    assert poissonity.test([440] * 9 + [401], lambda_=400, replicates=999).p_value < 0.01
    result = poissonity.test(range(1, 6), frequencies=[310, 150, 51, 11, 3], zero_truncated=True, replicates=99)
    assert result.estimates[0]["mu"] == pytest.approx(0.975339, abs=1e-6)
    assert [label.get_text() for label in result.plot().get_xticklabels()][-1] == "5+"
    assert poissonity.test([0, 1, 2], replicates=9).estimates == [{}]


def test_fit(table):
    result = poissonity.fit(CLASSES, frequencies=COUNTS, trials=12, replicates=999, seed=7)
    assert result.report("csv") == command(f"fit {table} --trials 12 --replicates 999")
    assert "fits best" in result.verdict
    best = result.plot()
    assert len(best.figure.axes) == 5
    assert "AIC +0.0" in best.get_title()
    frame = pd.DataFrame({"y": [0, 1, 4, 2, 0, 5], "site": list("aaabbb")})
    assert poissonity.fit(frame, column="y", by="site", replicates=9, threads=1)["sample"] == list("aaaabbbb")


def test_studies_take_a_null():
    study = poissonity.power("poisson(2)", 20, null="geometric", classes=[0, 1, "2-3", "4+"], samples=300, seed=7)
    flags = "--null geometric --classes 0,1,2-3,4+ --samples 300"
    assert study.report("csv") == command(f"power --alternative 'poisson(2)' --n 20 {flags}")
    limits = poissonity.critical(n=20, null="poisson(2)", replicates=999, seed=7)
    assert limits.report("csv") == command("critical --n 20 --null 'poisson(2)' --replicates 999")
    assert 5 < poissonity.sample_size("poisson(3)", tests="mean_score", null="poisson(2)", samples=999)[0]["n"] < 40

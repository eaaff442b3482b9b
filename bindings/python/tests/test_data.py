"""What users hold, and what must not pass in silence for observations."""

import datetime
import warnings
from collections import Counter
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import poissonity
import pytest
from scipy import sparse

matplotlib.use("Agg")
pytestmark = pytest.mark.filterwarnings("error::poissonity.PoissonityWarning")
INPUTS = Path(__file__).resolve().parents[3] / "tests/data/inputs"
RANDOM = np.random.default_rng(1)
FRAME = pd.DataFrame(
    {"goals": RANDOM.poisson(2, 200), "team": RANDOM.choice(["a", "b"], 200), "half": RANDOM.integers(1, 3, 200)}
)
GRID = RANDOM.poisson(0.8, (3, 40))


def run(data, **options):
    return poissonity.test(data, "dispersion", replicates=999, **options)


def figures(data, **options):
    """Each sample's statistic and p-value, by its name."""
    return {row.get("sample", ""): (row["statistic"], row["p_value"]) for row in run(data, **options)}


def alone(counts):
    return figures(np.asarray(counts), raw=True)[""]


@pytest.mark.parametrize(
    "tally",
    [
        FRAME.goals.value_counts(),
        FRAME.goals.value_counts().to_frame(),
        FRAME.goals.value_counts().sort_index().rename("matches").rename_axis(None),
        FRAME.goals.astype(str).value_counts(),
        FRAME.groupby("goals").size(),
        FRAME.groupby("goals").size().to_frame(),
        FRAME.groupby("goals").team.count(),
        FRAME.groupby(["team", "goals"]).size(),
        FRAME[["goals"]].value_counts(),
        pd.crosstab(FRAME.goals, "matches"),
        pd.Series(np.bincount(FRAME.goals)),
        np.bincount(FRAME.goals),
    ],
)
def test_a_tally_does_not_pass_for_observations(tally):
    with pytest.warns(poissonity.PoissonityWarning, match="frequencies="):
        result = run(tally)
    assert "Note: The data were read as one observation each" in result.report()
    assert run(tally, raw=True).warnings == []


def test_ordinary_data_are_doubted_at_most_one_time_in_twenty():
    random = np.random.default_rng(2)
    doubted = Counter()
    for i in range(200):
        counts = pd.Series(random.negative_binomial(2, (0.8, 0.4, 0.1)[i % 3], 10 << i % 4), name="count")
        kinds = {"array": counts.to_numpy(), "frame": counts.rename("y").to_frame(), "rising": np.sort(counts)}
        kinds |= {
            "sorted": counts.rename("y").sort_values(),
            "filtered": counts.rename("y").sample(frac=0.8, random_state=i),
        }
        kinds |= {"named count, filtered": counts.iloc[np.sort(random.permutation(len(counts))[2:])]}
        kinds["by year"] = pd.Series(counts.to_numpy(), pd.Index(1900 + np.arange(len(counts)), name="year"))
        for kind, data in kinds.items():
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                doubted[kind] += any("read as" in text for text in poissonity.test(data, "ks", replicates=1).warnings)
    assert max(doubted.values()) <= 200 / 20, doubted


def test_a_counter_is_a_table_or_a_tally_by_label():
    assert figures(Counter(FRAME.goals)) == {"": alone(FRAME.goals)}
    assert figures(Counter({"ash": 7, "elm": 9, "oak": 4})) == {"": alone([7, 9, 4])}
    years = Counter({1990 + i: int(count) + 1 for i, count in enumerate(GRID[0])})
    with pytest.warns(poissonity.PoissonityWarning, match="raw=True"):
        run(years)
    assert figures(years, raw=True) == {"": alone(GRID[0] + 1)}
    with pytest.raises(poissonity.InputError, match="'many'"):
        run({0: 9, 1: 5, "many": 2})


@pytest.mark.parametrize(
    "holder", [np.array, np.ndarray.tolist, pd.DataFrame, sparse.csr_array, sparse.coo_matrix, sparse.lil_array]
)
def test_a_matrix_has_its_observations_along_an_axis(holder):
    by_row = {str(i): alone(row) for i, row in enumerate(GRID)}
    assert figures(holder(GRID), axis=1) == figures(holder(GRID), axis=-1) == figures(holder(GRID.T), axis=0) == by_row
    assert figures(holder(GRID), axis=None) == {"": alone(GRID.ravel())}
    with pytest.raises(poissonity.InputError, match="axis=0"):
        run(holder(GRID))
    with pytest.raises(poissonity.InputError, match="axis is 2"):
        run(holder(GRID), axis=2)


def test_a_sparse_matrix_stays_sparse_and_unchanged():
    matrix = sparse.coo_array(([1, 1, 3, 0], ([0, 0, 1, 1], [5, 5, 7, 8])), shape=(2, 900_000_000))
    result = poissonity.test(matrix, "dispersion", axis=1, method="conditional", replicates=99)
    assert (result["n"], result["mean"]) == ([900_000_000] * 2, [2 / 9e8, 3 / 9e8])
    assert matrix.nnz == 4


def test_groups_come_in_many_forms():
    expected = {team: alone(part.goals) for team, part in FRAME.groupby("team")}
    two = FRAME[["team", "goals"]]
    for data, options in [
        (FRAME.groupby("team").goals, {}),
        (two.groupby("team"), {}),
        (FRAME.groupby(["team"]), {"column": "goals"}),
        (pd.crosstab(FRAME.team, FRAME.goals), {}),
        (pd.crosstab(FRAME.goals, FRAME.team, margins=True), {}),
        (pd.crosstab(FRAME.team, FRAME.goals).rename_axis(columns=None), {"wide": True}),
        ({team: part.goals for team, part in FRAME.groupby("team")}, {}),
    ]:
        assert figures(data, **options) == expected
    halves = {str(half): alone(part.goals) for half, part in FRAME.groupby("half")}
    assert figures(pd.crosstab(FRAME.half, FRAME.goals)) == figures(pd.crosstab(FRAME.goals, FRAME.half)) == halves
    both = {f"{team}, {half}": alone(part.goals) for (team, half), part in FRAME.groupby(["team", "half"])}
    assert figures(FRAME, by=["team", "half"]) == figures(FRAME.groupby(["team", "half"])) == both
    assert figures(FRAME, column=["goals", "half"]) == {"goals": alone(FRAME.goals), "half": alone(FRAME.half)}


def test_a_pivot_of_observations_is_no_crosstab():
    pivot = pd.DataFrame(GRID + 2).rename_axis(index="site", columns="day")
    with pytest.raises(poissonity.InputError, match="axis=0 or axis=1"):
        run(pivot)


def test_running_totals():
    totals = np.cumsum(FRAME.goals)
    with pytest.warns(poissonity.PoissonityWarning, match="differences=True"):
        run(totals)
    assert figures(totals, differences=True) == {"": alone(FRAME.goals[1:])}
    with pytest.raises(poissonity.InputError, match="falls from 5 to 4"):
        run([1, 5, 4], differences=True)


def test_events_in_memory_and_in_files():
    log = pd.read_csv(INPUTS / "call_log.csv", parse_dates=["arrived"])
    expected = {"": alone(log.resample("1min", on="arrived").size())}
    assert figures(log, events="arrived", per="1min") == expected
    assert figures(log.arrived.to_numpy(), events=True, per=datetime.timedelta(minutes=1)) == expected
    assert figures(log.arrived.dt.tz_localize("Asia/Kolkata"), events=True, per="60s") == expected
    assert figures(poissonity.read(INPUTS / "call_log.csv", events="arrived", per="1min")) == expected
    assert run(log, events="arrived", per="1min", by=log.call_id % 2, to=pd.Timestamp("2025-03-04 10:00"))["n"] == [
        60,
        60,
    ]
    with pytest.raises(poissonity.InputError, match="events=True"):
        run(log.arrived)


def test_files_are_read_as_the_command_reads_them():
    workbook = poissonity.read(INPUTS / "table.xlsx", sheet=1)
    assert sum(workbook.frequencies[0].values()) == 200
    assert poissonity.read(INPUTS / "home_away.csv", column=["home", 2]).names == ["home", "away"]
    with pytest.warns(poissonity.PoissonityWarning, match="--frequency goals"):
        doubted = poissonity.read(INPUTS / "pandas_sorted_table.csv")
    assert run(doubted).warnings == doubted.warnings


def test_plots_show_outliers_and_typed_names():
    axes = run(poissonity.read(INPUTS / "one_outlier.txt")).plot()
    assert axes.get_xticklabels()[-1].get_text() == "400\noutlier"
    study = poissonity.power("poisson(2)", [9, 20], "zero_score,ks", samples=100, replicates=99)
    for result in (study, poissonity.simulate("poisson(2)", 9, 20, "zero_score,ks")):
        assert result.plot().get_legend().get_texts()[0].get_text().startswith("zero_score")
    assert study["test"][0] == "di_noia(0)"

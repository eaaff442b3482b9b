"""Run against the installed package, from outside the checkout."""

import doctest
import os
import re
import shlex
import signal
import subprocess
import sys
import threading
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import poissonity
import pytest

matplotlib.use("Agg")
ROOT = Path(__file__).resolve().parents[3]
VALUES, FREQUENCIES = [0, 1, 2, 3, 4], [9, 22, 6, 2, 1]
NESTS = np.repeat(VALUES, FREQUENCIES)
LAW = "binomial(5,0.25)"


def command(line):
    program = Path(sys.executable).with_name("poissonity")
    return subprocess.check_output([program, *shlex.split(line), "--format", "csv", "--seed", "7"], text=True)


def test_every_option_of_the_command_is_an_argument():
    nested = poissonity.power(LAW, 12, "ks", samples=400, replicates=39, nested=True, seed=7)
    assert nested.report("csv") == command(
        f"power --alternative '{LAW}' --n 12 --tests ks --samples 400 --replicates 39 --nested"
    )
    whole, rest = (poissonity.simulate("poisson(2)", 9, 5 - skip, "ks", skip=skip) for skip in (0, 3))
    assert list(rest["ks"]) == list(whole["ks"][3:])
    with pytest.raises(poissonity.InputError, match="Did you mean 'replicates'"):
        poissonity.test([0, 1, 2], replicate=9)


def test_pandas_objects_are_paired_by_their_index():
    frame = pd.DataFrame({"y": [9, 0, 8, 1, 7, 0], "g": list("ababab"), "f": [1, 2, 3, 4, 5, 6]})

    def means(*arguments, **options):
        result = poissonity.test(*arguments, "ks", replicates=9, **options)
        return dict(zip(result["sample"], result["mean"], strict=True))

    assert means(frame.y.sort_values(), by=frame.g) == means(frame, column="y", by="g") == {"a": 8, "b": 1 / 3}
    assert means(frame.y[frame.y > 0], by=frame.g) == {"a": 8, "b": 1}
    assert means(frame.sort_values("y"), column="y", by=frame.g, frequencies=frame.f) == {"a": 68 / 9, "b": 1 / 3}
    assert means(frame.y.to_numpy(), by=frame.g[::-1], frequencies=frame.f) == {"a": 68 / 9, "b": 1 / 3}
    assert means(frame.y[::-1], by=frame.g.to_numpy()) == {"a": 1 / 3, "b": 8}
    with pytest.raises(poissonity.InputError, match=r"lacks the data's label 0.*by.to_numpy"):
        means(frame.y, by=frame.g.set_axis(range(1, 7)))
    with pytest.raises(poissonity.InputError, match="repeats the label 0"):
        means(frame.y, by=frame.g.set_axis([0] * 6))


def test_a_statistic_that_depends_on_the_width_of_its_matrix_gets_a_warning():
    with pytest.warns(poissonity.PoissonityWarning, match="columns of zeros"):
        poissonity.test(NESTS, lambda histograms: histograms.var(axis=1), replicates=99)


def test_the_same_seed_gives_the_numbers_of_the_command():
    for result, line in [
        (poissonity.test(NESTS, seed=7), f"test {ROOT}/data/sparrow_nests.csv"),
        (
            poissonity.power(LAW, [9, 20], "ks", samples=1e3, seed=7),
            f"power --alternative {LAW} --n 9,20 --tests ks --samples 1000",
        ),
        (poissonity.critical(np.array([1, 2.5]), 9, seed=7), "critical --lambda 1,2.5 --n 9"),
        (poissonity.simulate(LAW, 9, 50, seed=7), f"simulate --alternative {LAW} --n 9 --samples 50"),
        (
            poissonity.sample_size(LAW, 0.5, "ks", method="warp", seed=7),
            f"sample-size --alternative {LAW} --power 0.5 --tests ks --method warp",
        ),
    ]:
        assert result.report("csv") == command(line)
        assert list(result.to_frame().columns) == result.columns
        assert result.plot().has_data()
        assert "Seed 7" in repr(result).replace("\n", " ")


def test_every_kind_of_data_gives_the_same_result():
    expected = poissonity.test(NESTS, "ks").p_value
    table = pd.DataFrame({"nests": VALUES, "plots": FREQUENCIES})
    for data, options in [
        (NESTS.tolist(), {}),
        (NESTS[::-1].astype(np.float32), {}),
        (pd.Series(NESTS, dtype="Int64"), {}),
        (pd.DataFrame({"nests": NESTS}), {}),
        (range(5), {"frequencies": FREQUENCIES}),
        (table, {"frequencies": "plots"}),
        (table.assign(other=1), {"column": "nests", "frequencies": table.plots}),
    ]:
        assert poissonity.test(data, "ks", **options).p_value == expected
    with pytest.warns(poissonity.PoissonityWarning, match="1 missing"):
        assert poissonity.test(pd.Series([*NESTS, None], dtype="Int64"), "ks").p_value == expected
    grouped = poissonity.test([*NESTS, 1, 2], "ks", by=["a"] * 40 + ["b"] * 2)
    assert (grouped["sample"], grouped["p_value"][0]) == (["a", "b"], expected)


def test_a_table_is_not_silently_taken_for_raw_data():
    for data in (pd.DataFrame({"value": VALUES, "frequency": FREQUENCIES}), np.eye(2)):
        with pytest.raises(poissonity.InputError):
            poissonity.test(data)
    with pytest.warns(poissonity.PoissonityWarning, match="value_counts"):
        poissonity.test(pd.Series(NESTS).value_counts(), "ks")


@pytest.mark.parametrize(
    ("data", "options", "fragment"),
    [
        ([1, 2.5], {}, "2.5"),
        ([1, -1], {}, "-1"),
        (["a"], {}, "numbers"),
        ([], {}, "empty"),
        ([1], {"seed": -1}, "seed"),
        ([1], {"replicates": 0.5}, "0.5"),
        ([1], {"tests": "kss"}, "'ks'"),
    ],
)
def test_bad_input_is_a_value_error(data, options, fragment):
    with pytest.raises(ValueError, match=fragment):
        poissonity.test(data, **options)


def own_dispersion(histograms):
    x = np.arange(histograms.shape[1])
    n, total = histograms.sum(axis=1), histograms @ x
    return (n * (histograms @ x**2) - total**2) / total


@pytest.mark.parametrize("method", ["bootstrap", "conditional", "warp", "fixed"])
def test_an_own_statistic_and_law_see_the_same_samples(method):
    tests = [poissonity.Statistic("own", own_dispersion, "both"), "dispersion"]
    own, built_in = poissonity.power([0.6, 0.1, 0, 0.3], 12, tests, method=method, samples=2000, replicates=199)[
        "power"
    ]
    assert own == built_in > 0


def test_an_exception_in_an_own_statistic_arrives_unchanged():
    raised = KeyError("mine")

    def failing(_):
        raise raised

    with pytest.raises(KeyError) as caught:
        poissonity.test(NESTS, failing)
    assert caught.value is raised
    with pytest.raises(ValueError, match="one for each row"):
        poissonity.test(NESTS, lambda histograms: [1.0])


def test_other_threads_run_meanwhile_and_ctrl_c_stops_a_run():
    # A shell starts its background jobs with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    started = threading.Event()
    interrupter = threading.Thread(target=lambda: started.wait() and os.kill(os.getpid(), signal.SIGINT))
    interrupter.start()
    with pytest.raises(KeyboardInterrupt):
        poissonity.test(NESTS, replicates=10**12, progress=lambda *_: started.set())
    interrupter.join()


def test_the_extension_needs_only_the_cpp_runtime():
    for program in (poissonity._core.__file__, Path(sys.executable).with_name("poissonity")):
        needed = re.findall(r"NEEDED.*\[(.*?)\.so", subprocess.check_output(["readelf", "-d", program], text=True))
        assert {name for name in needed if not name.startswith("ld-")} <= {
            "libstdc++",
            "libgcc_s",
            "libc",
            "libm",
            "libpthread",
            "libdl",
            "librt",
        }


def test_the_examples_in_the_docs_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert doctest.testmod(poissonity).failed == 0
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    assert examples
    exec("\n".join(examples), {})

"""Results as Python's own objects: pickled, styled, plotted and documented."""

import functools
import multiprocessing
import pickle
import pydoc
from concurrent.futures import ProcessPoolExecutor

import matplotlib
import matplotlib.pyplot as plt
import poissonity
import pytest
from poissonity import _progress

matplotlib.use("Agg")
COUNTS = [0, 2, 1, 1, 0, 4, 1, 3, 0, 1]
LAWS = ["binomial(5,0.25)", "negative_binomial(3,0.75)", "poisson(1)"]


def study(laws=LAWS, n=(10, 20), tests="ks,dispersion", **options):
    return poissonity.power(laws, n, tests, method="warp", samples=300, **options)


def test_every_result_pickles_whole():
    for result in [
        poissonity.test({"a": COUNTS, "b": COUNTS[1:]}, replicates=99),
        poissonity.test(COUNTS, exposure=range(1, 11), replicates=99),
        poissonity.fit([0, 1, 2, 3, "4+"], frequencies=[30, 25, 14, 6, 5], replicates=99),
        study(labels={"ks": "KS"}),
        poissonity.critical(2, 10, "ks", replicates=99),
        poissonity.sample_size("binomial(1,0.5)", tests="dispersion", samples=200, replicates=99),
        poissonity.simulate("poisson(1)", 5, 3),
        poissonity.verify("ks", samples=1, backend="cpu"),
    ]:
        copy = pickle.loads(pickle.dumps(result))
        assert (type(copy), copy.rows, copy.warnings) == (type(result), result.rows, result.warnings)
        assert all(copy.report(form) == result.report(form) for form in ("table", "json"))


def test_data_results_and_errors_cross_a_process_pool(tmp_path):
    (file := tmp_path / "counts.txt").write_text("\n".join(map(str, COUNTS)))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        result = pool.submit(poissonity.test, poissonity.read(file), "ks").result()
        assert isinstance(pool.submit(poissonity.test, [-1]).exception(), poissonity.InputError)
    own = poissonity.test(COUNTS, "ks")
    assert (result.statistic, result.pvalue, result.verdict) == (own.statistic, own.p_value, own.verdict)


def test_a_style_is_given_to_the_study_or_to_its_report():
    style = {"table": "tests-down", "percent": True, "labels": {"ks": "K_n = 1"}, "latex_labels": {LAWS[0]: "$B$"}}
    latex = study().report("latex", **style)
    assert latex == study(**style).report("latex")
    assert "K\\_n = 1 &" in latex
    assert "$B$" in latex
    assert ">K_n = 1<" in study().styled(**style).svg()
    with pytest.raises(poissonity.InputError, match="Did you mean 'percent'"):
        study().report(percents=True)


@pytest.mark.parametrize(("laws", "tests"), [(LAWS, "ks,dispersion"), (LAWS[:1], "all"), (LAWS + LAWS[:1], "kirui")])
def test_a_panel_for_each_law_and_a_legend_that_covers_none(laws, tests):
    first = study(laws, tests=tests).plot()
    figure = first.figure
    figure.canvas.draw()
    assert [ax.get_title() for ax in figure.axes] == laws
    assert len({tuple(line.get_color() for line in ax.lines) for ax in figure.axes}) == 1
    legend = first.get_legend().get_window_extent()
    assert not any(legend.overlaps(ax.get_window_extent()) for ax in figure.axes)
    assert all(figure.bbox.contains(*corner) for corner in legend.corners())
    assert len(study().plot(plt.subplots()[1]).get_legend().get_texts()) == 6
    plt.close("all")


def test_progress_is_for_those_who_watch(capsys, monkeypatch):
    monkeypatch.setattr(_progress, "QUIET_SECONDS", 0)
    poissonity.critical(9, 99, replicates=10**6)
    assert capsys.readouterr().err == ""
    poissonity.critical(9, 99, replicates=10**6, progress=True)
    shown = capsys.readouterr().err
    assert shown.startswith("\rpoissonity: ")
    assert shown.endswith(" \r")


def share_at(histograms, x=0, scale=1.5, note="text"):
    return scale * histograms[:, x] / histograms.sum(axis=1)


def test_a_statistic_takes_parameters_with_defaults():
    mine = poissonity.Statistic("mine", share_at)
    result = poissonity.test(COUNTS, [mine, mine(1), mine(1, 10), "mine(2*2):lower"], replicates=99)
    assert result["test"][:4] == ["mine", "mine(1)", "mine(1,10)", "mine(2*2)"]
    assert result["statistic"][:4] == pytest.approx([0.45, 0.6, 4, 0.15])
    swept = study(LAWS[0], 20, mine("{x}"), sweep=("x", [0, 1]))
    assert swept.rows == study(LAWS[0], 20, "mine(0),mine(1)", statistics=mine).rows
    assert swept.plot().get_xlabel() == "x"
    with pytest.raises(poissonity.InputError, match="takes 2 arguments"):
        poissonity.test(COUNTS, mine(1, 2, 3))


def test_a_decorator_may_supply_an_argument():
    def column(histograms, x):
        return histograms[:, x]

    supplied = functools.wraps(column)(lambda histograms: column(histograms, 1))
    assert poissonity.test(COUNTS, supplied, replicates=9).statistic == 4
    assert poissonity.test(COUNTS, "column(4)", statistics=column, replicates=9).statistic == 1
    with pytest.raises(TypeError, match="'x'"):
        poissonity.test(COUNTS, column)


def test_help_does_not_spell_out_numpys_types():
    assert "numpy._typing" not in pydoc.render_doc(poissonity)


def test_a_file_is_compiled_again_when_it_changes(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("POISSONITY_CACHE", str(tmp_path / "cache"))
    file = tmp_path / "mine.cpp"
    source = """struct Mine {{ template <class S> POISSONITY_FN static auto evaluate(const S& s, double a) {{
        return a * s.{}; }} }};
        POISSONITY_STATISTIC(mine, Mine, upper, {{"a", 2}})"""

    def ones(histograms):
        return histograms[:, 1]

    for member, expected in (("largest", 12), ("total", 39)):
        file.write_text(source.format(member))
        result = poissonity.test(COUNTS, "mine(3),ones", statistics=[file, ones], replicates=9, progress=True)
        assert [row["statistic"] for row in result.rows[:2]] == [expected, 4]
        assert "compiling" in capsys.readouterr().err
    assert poissonity.catalogue(statistics=str(file))[-1]["arguments"] == "a = 2"
    file.write_text(source.format("variance"))
    with pytest.raises(poissonity.InputError, match=r"mine\.cpp:2: error"):
        poissonity.test(COUNTS, "mine", statistics=file)


def test_exact_figures_and_automatic_replicates():
    pair = poissonity.test([2] + [0] * 19, "dispersion:upper", method="conditional", exact=True)
    assert (pair.pvalue, pair.rows[0]["replicates"]) == (0.05, 2)
    assert pickle.loads(pickle.dumps(pair)).rows[0]["error_bound"] < 1e-12
    summed = poissonity.power("pmf(0.999,0,0.001)", 20, "dispersion:upper", method="conditional", exact=True)
    assert summed.rows[0]["power"] == pytest.approx(1 - 0.999**20, abs=1e-6)
    assert poissonity.critical(0.5, 10, "ks", exact=True).rows[0]["upper_se"] == 0
    assert poissonity.test(COUNTS, replicates="auto").rows == poissonity.test(COUNTS, replicates=999).rows
    with pytest.raises(poissonity.InputError, match="to simulate"):
        poissonity.test(list(range(100)), raw=True, exact=True)

"""SciPy's laws as alternatives."""

import poissonity
import pytest
from scipy import stats


def means(law):
    return poissonity.simulate(law, n=20, samples=30, tests="dispersion")["mean"]


@pytest.mark.parametrize(
    ("law", "spec"),
    [
        (stats.poisson(mu=2.5), "poisson(2.5)"),
        (stats.poisson(2.5, 3), "shifted(3,poisson(2.5))"),
        (stats.nbinom(3, p=0.75), "negative_binomial(3,0.75)"),
        (stats.binom(5, 0.25, loc=1), "shifted(1,binomial(5,0.25))"),
    ],
)
def test_a_law_of_ours_draws_our_samples(law, spec):
    assert means(law) == means(spec)


@pytest.mark.parametrize(
    "law",
    [
        stats.geom(0.3),
        stats.geom(0.3, loc=-1),
        stats.logser(0.6),
        stats.bernoulli(0.2),
        stats.betabinom(7, 2, 3),
        stats.hypergeom(20, 15, 12),
        stats.randint(2, 900),
        stats.planck(0.01),
        stats.zipf(8),
        stats.rv_discrete(name="poisson", values=([0, 2, 500], [0.5, 0.3, 0.2])),
    ],
)
def test_any_discrete_law_keeps_its_moments(law):
    study = poissonity.power(law, n=5, tests="dispersion", method="warp", samples=100)
    assert study["dispersion_index"][0] == pytest.approx(law.var() / law.mean(), rel=1e-6)


def test_laws_are_labelled_as_they_were_written():
    laws = [stats.nbinom(3, p=0.75), "poisson(1)"]
    assert poissonity.power(laws, n=5, tests="ks", samples=50)["label"] == ["nbinom(3, p=0.75)", ""]
    assert poissonity.power({"NB": laws[0]}, n=5, tests="ks", samples=50)["label"] == ["NB"]


@pytest.mark.parametrize(
    ("law", "words"),
    [
        (stats.norm(), "continuous"),
        (stats.nbinom, "freeze it"),
        (stats.skellam(1, 2), "starts at -inf"),
        (stats.poisson(-1), "check its arguments"),
        (stats.poisson([1, 2]), "several laws"),
        (stats.zipf(1.5), "does not fit a table"),
    ],
)
def test_what_is_no_law_of_counts_is_refused(law, words):
    with pytest.raises(poissonity.InputError, match=words):
        means(law)

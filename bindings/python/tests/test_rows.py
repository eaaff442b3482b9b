"""Counts with unequal means, beside the command and statsmodels."""

from pathlib import Path

import numpy as np
import pandas as pd
import poissonity
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from test_package import command

FILE = Path(__file__).resolve().parents[3] / "data/ships.csv"
SHIPS = pd.read_csv(FILE).query("service > 0")
FORMULA = "incidents ~ type + C(year) + period"


def p_values(data, **options):
    return poissonity.test(data, replicates=999, **options)["p_value"]


def test_an_exposure_in_any_container(tmp_path):
    SHIPS.to_csv(file := tmp_path / "ships.csv", index=False)
    expected = command(f"test {file} --column incidents --exposure service --replicates 999")
    for data, options in [
        (SHIPS, {"column": "incidents", "exposure": "service"}),
        (SHIPS.to_dict("list"), {"column": "incidents", "exposure": "service"}),
        (SHIPS.incidents, {"exposure": SHIPS.service[::-1]}),
        (list(SHIPS.incidents), {"exposure": SHIPS.service.to_numpy()}),
        (poissonity.read(file, column="incidents", exposure="service"), {}),
    ]:
        assert poissonity.test(data, replicates=999, seed=7, **options).report("csv") == expected
    assert p_values(SHIPS.incidents, offset=np.log(SHIPS.service)) == p_values(SHIPS.incidents, exposure=SHIPS.service)
    assert "--exposure service" in poissonity.test(SHIPS, column="incidents", replicates=999).verdict


def test_a_statsmodels_result_is_fitted_again():
    glm = smf.glm(FORMULA, SHIPS, family=sm.families.Poisson(), exposure=SHIPS.service).fit(tol=1e-13)
    result = poissonity.test(glm, replicates=999)
    assert [one["name"] for one in result.coefficients] == list(glm.params.index)
    assert [one["estimate"] for one in result.coefficients] == pytest.approx(list(glm.params), rel=1e-8)
    assert [one["se"] for one in result.coefficients] == pytest.approx(list(glm.bse), rel=1e-6)
    assert result.fitted_means == pytest.approx(glm.fittedvalues.to_numpy(), rel=1e-8)
    discrete = smf.poisson(FORMULA, SHIPS, offset=np.log(SHIPS.service)).fit(disp=False)
    assert p_values(discrete) == result["p_value"]
    frame = SHIPS.astype({"year": "category"})
    for covariates in (["type", "year", "period"], frame[["type", "year", "period"]], glm.model.exog[:, 1:]):
        assert p_values(frame, column="incidents", exposure="service", covariates=covariates) == result["p_value"]
    assert len(result.plot().figure.axes) == 2


def test_dates_and_durations_are_days():
    days = np.arange(len(SHIPS))
    expected = poissonity.test(SHIPS.incidents.to_numpy(), exposure=SHIPS.service.to_numpy(), covariates=days)
    timed = SHIPS.assign(service=pd.to_timedelta(SHIPS.service, unit="D"), x1=pd.to_datetime(days, unit="D", utc=True))
    found = poissonity.test(timed, column="incidents", exposure="service", covariates="x1", replicates=99)
    assert found.coefficients == expected.coefficients


def test_other_models_are_refused_by_name():
    families = sm.families
    for model, name in [
        (smf.glm(FORMULA, SHIPS), "Gaussian"),
        (smf.glm(FORMULA, SHIPS, family=families.Poisson(families.links.Sqrt())), "Sqrt"),
        (smf.glm(FORMULA, SHIPS, family=families.Poisson(), freq_weights=SHIPS.period), "freq_weights"),
        (smf.glm(FORMULA, SHIPS, family=families.Poisson(), var_weights=SHIPS.period), "var_weights"),
        (smf.negativebinomial(FORMULA, SHIPS), "NegativeBinomial"),
        (smf.ols(FORMULA, SHIPS).fit(), "OLS"),
    ]:
        with pytest.raises(poissonity.InputError, match=name):
            poissonity.test(model)


def test_strata_groups_and_bad_rows():
    given = {"column": "incidents", "exposure": "service"}
    crossed = SHIPS.type + SHIPS.year.astype(str)
    with pytest.warns(poissonity.PoissonityWarning, match="stratum without events"):
        assert p_values(SHIPS, strata=["type", "year"], **given) == p_values(SHIPS, strata=crossed, **given)
    assert p_values(SHIPS, by="type", **given)[4:8] == p_values(SHIPS.query("type == 'B'"), **given)
    with pytest.warns(poissonity.PoissonityWarning, match="missing value was left out: row 2"):
        result = poissonity.test([3, 1, 4, 2], exposure=[1, None, 2, 3], replicates=99)
    assert result.fitted_means == pytest.approx([1.5, np.nan, 3, 4.5], nan_ok=True)
    for options, words in [
        ({"exposure": [1, 1, 1, 2], "by": list("aba")}, "by has 3 entries"),
        ({"exposure": [1, 1, 1, -2], "by": list("abab")}, "row 4: the exposure is -2"),
        ({"covariates": ["1", "2", "x", "4"]}, "row 3: the covariate 'x1' is 'x'"),
        ({"exposure": [1, 2]}, "exposure has 2 entries"),
        ({"exposure": [1, 2, 3, 4], "frequencies": [1, 1, 1, 1]}, "frequencies"),
    ]:
        with pytest.raises(poissonity.InputError, match=words):
            poissonity.test([3, 1, 4, 2], **options)


def test_power_on_a_design(tmp_path):
    glm = smf.glm("incidents ~ type + period", SHIPS, family=sm.families.Poisson(), exposure=SHIPS.service).fit()
    frame = SHIPS.assign(mean=glm.fittedvalues)
    frame.to_csv(file := tmp_path / "design.csv", index=False)
    model = {"true_means": "mean", "exposure": "service", "covariates": ["type", "period"]}
    powers = [
        poissonity.power("gamma_frailty(0.1)", tests="deviance", samples=200, **design)["power"]
        for design in ({"design": glm}, {"design": frame, **model}, {"design": file, **model})
    ]
    assert powers[0] == powers[1] == powers[2]
    assert powers[0][0] > 0.3
    assert len(poissonity.simulate("poisson", samples=5, design=frame, **model)) == 5

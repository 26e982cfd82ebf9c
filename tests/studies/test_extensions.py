from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import tailloss as tl
from tailloss.config.loading import default_config
from tailloss.core.computation import Computation
from tailloss.core.portfolio import restated
from tailloss.inputs.history import as_history
from tailloss.present.book.sample import Sample
from tailloss.present.table import records, values
from tailloss.studies import extensions
from tailloss.studies.extensions import assumptions, cases, evidence
from tests import histories
from tests.files import write
from tests.runs import configure, run

ENGINE = Computation(alpha=0.99, seed=1, scenarios=4000)
NAMES = [f"Issuer {number:02d}" for number in range(30)]
BOOK = tl.Portfolio(issuer=NAMES, ead=np.arange(1, 31), pd=[0.01] * 30, lgd=[0.6] * 30)
SAMPLE = Sample(BOOK, "user", BOOK.to_frame())


def var_percent(book, model=None):
    return 100 * tl.exact(book, model or tl.Model()).value_at_risk(0.99)


def test_the_cases_that_are_taken_up():
    table_7 = default_config().cases.dependence
    assert cases.one_factor_cases(table_7) == ["one_factor", "gaussian", "t_10", "t_5", "t_3"]
    assert cases.state_lgd_cases(table_7) == ["state_mild", "state_medium", "state_strong"]


def test_evidence_favours_the_copula_that_made_the_history():
    history = as_history(histories.drawn(3, years=12, rho=0.15))
    t_3 = {"t_3": default_config().cases.dependence["t_3"]}
    models = evidence.weigh_models(history, BOOK, t_3, {}, ENGINE)
    baseline, fitted, _, student = models
    assert baseline.lead is None
    assert fitted.backtest.rho is None  # it must not see the years that it forecasts
    table = evidence.evidence_table(SAMPLE, history, models, 0.99)
    assert records(table)[-1]["fit"] == "worse"
    assert 100 * student.var.value == pytest.approx(var_percent(BOOK, tl.Model(nu=3)))
    likelihoods = evidence.likelihood_table(history, models)
    of_baseline, *_, of_student = values(likelihoods, "free")
    assert of_student["as_stated"] < of_student["free"] < of_baseline["free"]
    assert likelihoods.data == "user"


def test_the_unjoined_issuers_take_each_stated_pd():
    unjoined = pd.DataFrame({"issuer": ["X", "Y"], "ead": [300.0, 235.0], "lgd": 0.4})
    without_bonds = pd.DataFrame({"issuer": ["V", "W"], "pd": [0.02, 0.06]})
    universe = pd.concat([BOOK.to_frame(), unjoined, without_bonds], ignore_index=True)
    table = assumptions.coverage_table(SAMPLE, universe, ENGINE)
    rows = values(table, "pd_percent")
    assert [row["pd_percent"] for row in rows] == pytest.approx([1, 4, 0.1, 1, 3])
    whole = tl.Portfolio(
        issuer=[*NAMES, "X", "Y"],
        ead=[*BOOK.ead, 300, 235],
        pd=[*BOOK.pd, 0.03, 0.03],
        lgd=[*BOOK.lgd, 0.4, 0.4],
    )
    assert rows[-1]["var_percent"] == pytest.approx(var_percent(whole))
    assert rows[-1]["var_ratio"] == pytest.approx(
        1000 * var_percent(whole) / 465 / var_percent(BOOK)
    )
    assert "2 issuers, with 53.5% of the exposure" in table.notes[1]


def test_the_worst_years_lgd_scales_var():
    assumed, worst = values(assumptions.lgd_table(SAMPLE, {}, {}, ENGINE), "var_percent")
    assert worst["var_percent"] / assumed["var_percent"] == pytest.approx(0.786 / 0.6, rel=1e-3)


def test_horizons_follow_a_constant_hazard_until_the_bonds_run_off():
    series = {
        one.key: one.var for one in assumptions.horizon_series(SAMPLE, tl.Migration(), ENGINE)
    }
    one_year_rho = 0.24 - 0.12 * (1 - np.exp(-0.5))
    three_years = var_percent(replace(BOOK, pd=[1 - 0.99**3] * 30), tl.Model(rho=one_year_rho))
    assert 100 * series["default"][2].value == pytest.approx(three_years, rel=1e-3)
    assert 100 * series["run_off_short"][4].value == pytest.approx(three_years, rel=1e-3)
    assert "needs each bond's term" in series["migration"][0].reason


def test_the_stand_ins_maturities_count_from_its_own_date():
    positions = BOOK.positions.assign(maturity_date=pd.Timestamp("2028-04-01"))
    sample = Sample(restated(BOOK, positions), "stand-in", BOOK.to_frame())
    formula = replace(ENGINE, method="asrf")  # it follows the PD smoothly, and skips migration
    series = {
        one.key: one.var for one in assumptions.horizon_series(sample, tl.Migration(), formula)
    }
    assert series["run_off"][4].value == pytest.approx(series["default"][1].value, rel=1e-2)


def test_the_study_runs_on_a_users_holdings_and_history(tmp_path):
    rows = [[name, 10 + number, "BB"] for number, name in enumerate(NAMES)]
    write(tmp_path / "book.csv", [["issuer", "ead", "rating"], *rows])
    histories.drawn(0, years=7).to_csv(tmp_path / "counts.csv", index=False)
    lgds = {"year": range(1990, 2000), "lgd": [0.4, 0.6] * 5, "default rate": [0.01, 0.03] * 5}
    pd.DataFrame(lgds).to_csv(tmp_path / "lgds.csv", index=False)
    inputs = {"portfolio": "book.csv", "history": "counts.csv", "lgd_history": "lgds.csv"}
    unsimulated = {"cases": {"dependence": {"one_factor": None}}, "bootstrap": {"cases": []}}
    configure(tmp_path, {"inputs": inputs, "studies": ["extensions"]}, unsimulated)
    run(tmp_path, "report")
    folder = tmp_path / "results/extensions/tables"
    texts = {name: (folder / f"{name}.md").read_text("utf-8") for name in extensions.TABLES}
    assert not [name for name, text in texts.items() if "stand-in" in text]
    assert [name for name, text in texts.items() if "CEREP" in text] == ["assumptions"]
    compared = pd.read_csv(folder / "assumptions.csv", index_col="evidence")
    # Bad years lie √0.9 standard deviations out, and their LGD is half as high again.
    assert compared.loc["lgds.csv (1990-1999)", "estimate"] == pytest.approx(0.5 / np.sqrt(0.9))
    assert "needs each bond's term" in compared.loc["All downgrades and upgrades", "note"]
    assert "a holdings file has no join" in texts["coverage"]
    assert "Table 11 has no row for this model" in texts["uncertainty"]
    assert pd.read_csv(folder / "historical_years.csv")["year"].tolist() == list(range(1990, 1997))
    assert extensions.TITLE in (tmp_path / "results/report.html").read_text("utf-8")

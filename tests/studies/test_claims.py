from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tailloss.analysis.case_figures import NotComputed
from tailloss.analysis.result import Estimate
from tailloss.studies.kerkkonen2026.bootstrap import BootstrapRow, Resampled, interval
from tailloss.studies.kerkkonen2026.claims import Claim, rising, thesis_claims
from tailloss.studies.replication.findings import claims_finding
from tests.studies.made_up import SAMPLE, default_results, measures


def evidence(start, results=None, bootstrap=(), universe=None):
    claims = thesis_claims(SAMPLE, results or default_results(), list(bootstrap), universe, 0.999)
    return [claim.evidence for claim in claims if claim.text.startswith(start)]


@pytest.mark.parametrize(
    ("second", "verdict"),
    [(1.16, "holds"), (1.14, "not resolved"), (0.86, "not resolved"), (0.84, "fails")],
)
def test_a_step_is_decided_at_three_errors_of_the_difference(second, verdict):
    assert rising([Estimate(1.0, 0.03), Estimate(second, 0.04)]).verdict == verdict


def test_exact_values_always_decide():
    assert rising([Estimate(1), Estimate(1.0001)]).verdict == "holds"
    assert rising([Estimate(1), Estimate(1)]).verdict == "fails"
    assert rising([Estimate(1, 9), Estimate(2), Estimate(1.5)]).verdict == "fails"


@pytest.mark.parametrize("strong", [0.03699, 0.03701])
def test_a_tie_of_medium_and_strong_is_not_resolved_whichever_comes_first(strong):
    results = default_results(
        constant_lgd=measures(0.022),
        state_mild=measures(0.035),
        state_medium=measures(0.037),
        state_strong=measures(strong),
    )
    assert evidence("State LGD", results)[0].verdict == "not resolved"


def test_a_missing_case_leaves_its_claims_untested():
    missing = NotComputed("no such data")
    results = default_results(t_3=missing)
    assert evidence("VaR rises", results) == evidence("Dependence", results) == [missing]


def test_an_interval_runs_from_the_5th_to_the_95th_percentile():
    low, high = interval(np.linspace(0, 1, 1901))
    assert (low.value, high.value) == pytest.approx((0.05, 0.95))
    assert low.std_error == pytest.approx(np.sqrt(0.05 * 0.95 / 1901))


def test_the_ranking_is_judged_replicate_by_replicate():
    rng = np.random.default_rng(1)
    issuers = rng.normal(0, 5, 2000)  # shared by all models, and far wider than their distances
    noise = rng.normal(0, 1, 2000)  # shared too, and yet it must not cancel
    rows = [
        BootstrapRow(
            key,
            key,
            key,
            None,
            Resampled(Estimate(rank), issuers + rank + noise, issuers + rank),
        )
        for rank, key in enumerate(["sector", "asrf", "one_factor", "state_lgd"])
    ]
    precise, noisy = evidence("The ranking", bootstrap=rows)
    assert (precise.verdict, noisy.verdict) == ("holds", "not resolved")
    assert noisy.values[0].value == pytest.approx(1 - 1.645 * np.sqrt(2), abs=0.2)
    rows[:2] = [replace(rows[0], key="asrf"), replace(rows[1], key="sector")]
    assert evidence("The ranking", bootstrap=rows)[0].verdict == "fails"


def test_a_random_sample_is_not_called_selective():
    rng = np.random.default_rng(2)
    universe = pd.DataFrame(rng.random((900, 3)), columns=["pd", "ead", "secured"])
    universe.loc[300:599, "pd"] = np.nan
    universe.loc[600:, "ead"] = np.nan
    verdicts = [claim.verdict for claim in evidence("The matched", universe=universe)]
    assert verdicts == ["not resolved"] * 3
    universe.loc[:299] *= [0.5, 2, 0.5]
    assert [claim.verdict for claim in evidence("The matched", universe=universe)] == ["holds"] * 3


def test_the_report_counts_the_fitted_claims_apart_on_the_stand_in_only():
    holds = rising([Estimate(1), Estimate(2)])
    fails = rising([Estimate(2), Estimate(1)])
    claims = [Claim("A", "", holds), Claim("B", "", holds, True), Claim("C", "", fails, True)]
    assert "2 hold. The stand-in was fitted to the cells behind 1 of those" in claims_finding(
        claims, "stand-in"
    )
    assert claims_finding(claims, "user").endswith('2 hold. Fails: "C".')

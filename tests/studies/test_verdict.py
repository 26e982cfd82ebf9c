"""The verdict follows the results, and does not take for granted that they agree."""

from dataclasses import replace

import pytest

from tailloss.analysis.result import Estimate
from tailloss.studies.replication.noise import JointFit, distinct_results
from tailloss.studies.replication.wrong_models import Trial, agreement_findings
from tests.studies.made_up import default_results


@pytest.mark.parametrize(
    ("factors", "words"),
    [
        ((1.0, 1.02), "is replicated approximately, and only on synthetic data: 2 of the 2"),
        ((1.0, 1.5), "is replicated only in part, and on synthetic data: 1 of the 2"),
        ((0.5, 1.5), "is not replicated on synthetic data: 0 of the 2"),
    ],
)
def test_the_answer_follows_the_misses(factors, words):
    results = [x for x in distinct_results(default_results(), 0.999) if x.case.nu][:2]
    estimates = [Estimate(f * x.printed[0]) for f, x in zip(factors, results, strict=True)]
    right = Trial("right", results, estimates, JointFit(1.0, 2))
    wrong = replace(right, estimates=[Estimate(1.0)] * 2)
    findings = agreement_findings([right, wrong], {})
    assert words in findings["verdict"]
    assert f"the largest miss is {factors[1] - 1:.1%}" in findings["verdict"]
    assert "0 of 1 models" in findings["weakness"]

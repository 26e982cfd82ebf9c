import pytest

import tailloss as tl
from tailloss.analysis.history import verdict
from tailloss.inputs.history import shipped_history


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (tl.Model(), "about as well as the best single correlation"),
        (tl.Model(nu=30), "better than the Gaussian model"),
        (tl.Model(nu=10), "about as well as the Gaussian model"),
        (tl.Model(nu=5), "2000-2025 clearly worse than the Gaussian model"),
        (tl.Model(rho=0.03), "3.0% is below the 5.8% to 19.5%"),
        (tl.Model(rho=0.12), "is within"),
        (tl.Model(rho=0.24), "97% of the defaults behind it"),
        (tl.Model(global_share=0.5), "not by sector"),
    ],
)
def test_what_the_shipped_history_says(model, words):
    found = verdict(shipped_history(), model)
    assert words in found


def test_a_portfolios_correlation_counts_only_where_the_model_has_none():
    assert "30.0% is above" in verdict(shipped_history(), tl.Model(), rho=0.3)
    assert "10.0% is within" in verdict(shipped_history(), tl.Model(rho=0.1), rho=0.3)

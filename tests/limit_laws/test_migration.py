import math

import numpy as np
import pytest
from scipy import integrate, stats

from tailloss.errors import InputError
from tailloss.limit_laws.finite_migration import Loans, simulate_migration, upper_quantiles
from tailloss.limit_laws.migration import MigrationLimit, beta_spread, par_bond_losses
from tailloss.limit_laws.student import Student
from tailloss.limit_laws.thresholds import surplus_quantiles
from tailloss.limit_laws.vasicek_law import vasicek

# Gupton, Finger and Bhatia (1997), CreditMetrics Technical Document, Tables 1.2 to 3.2.
CHANCES = [
    [0.02, 0.33, 5.95, 86.93, 5.30, 1.17, 0.12, 0.18],
    [0.09, 2.27, 91.05, 5.52, 0.74, 0.26, 0.01, 0.06],
]
VALUES = np.array(
    [
        [109.37, 109.19, 108.66, 107.55, 102.02, 98.10, 83.64, 51.13],
        [106.59, 106.49, 106.30, 105.64, 103.15, 101.39, 88.71, 51.13],
    ]
)


def test_the_two_bonds_of_creditmetrics_exactly():
    def given(bond, payoff):
        return MigrationLimit([CHANCES[bond]], [payoff], [1], 0.3)

    def both(first, second):
        pair = given(0, first), given(1, second)
        return integrate.quad(
            lambda y: stats.norm.pdf(y) * pair[0].loss_given(y) * pair[1].loss_given(y), -9, 9
        )[0]

    means = [given(bond, VALUES[bond]).mean() for bond in (0, 1)]
    variances = [given(bond, (VALUES[bond] - means[bond]) ** 2).mean() for bond in (0, 1)]
    assert (means[0], math.sqrt(variances[0])) == pytest.approx((107.09, 2.99), abs=0.005)
    assert 100 * both(np.eye(8)[3], np.eye(8)[2]) == pytest.approx(79.69, abs=0.005)
    covariance = both(VALUES[0] - means[0], VALUES[1] - means[1])
    assert (sum(means), math.sqrt(sum(variances) + 2 * covariance)) == pytest.approx(
        (213.2851, 3.3740), abs=1e-4
    )


def test_the_two_bonds_of_creditmetrics_by_simulation():
    (value,) = -simulate_migration([Loans(CHANCES, -VALUES, [0, 1], 1, 0.3)], 400_000)
    assert np.quantile(value, 0.01) == pytest.approx(204.40, abs=0.005)
    assert value.mean() == pytest.approx(213.2851, abs=4 * stats.sem(value))
    assert np.isclose(value, 107.55 + 106.30).mean() == pytest.approx(0.7969, abs=0.003)


def test_defaults_alone_give_the_vasicek_law():
    law, same = MigrationLimit([[0.98, 0.02]], [[0, 1]], [1], 0.2), vasicek(0.02, 0.2)
    assert (law.ppf(0.999), law.sf(0.1), law.std()) == pytest.approx(
        (same.ppf(0.999), same.sf(0.1), same.std())
    )
    assert (law.sf(-0.1), law.sf(1)) == (1, 0)


@pytest.mark.parametrize("losses", [-VALUES / 100, np.eye(8)[[3, 2]]], ids=["rising", "humped"])
def test_a_large_portfolio_nears_the_limit_under_a_t_factor(losses):
    r2, n = np.linspace(0.1, 0.6, 500), 1000
    law = MigrationLimit(CHANCES, losses, [1, 1], r2[12::25], factor_df=5)
    (loss,) = simulate_migration(
        [Loans(CHANCES, losses, np.arange(n) % 2, 1 / n, r2.repeat(2), 5)], 20_000
    )
    assert loss.mean() == pytest.approx(law.mean(), abs=2e-3 * abs(law.mean()))
    for level in (0.02, 0.2) if losses.min() == 0 else (0.9, 0.98):
        assert np.quantile(loss, level) == pytest.approx(law.ppf(level), abs=0.15 * law.std())


@pytest.mark.parametrize("r2", [0.05, 0.49, 0.51, 0.999])
def test_thresholds_keep_the_probabilities(r2):
    law, levels = Student(5), np.array([1e-4, 0.3, 0.99])
    for level, s in zip(levels, surplus_quantiles(levels, np.array([r2]), law)[0], strict=True):
        mass = integrate.quad(
            lambda e, s=s: stats.norm.pdf(e) * law.cdf((s - math.sqrt(1 - r2) * e) / math.sqrt(r2)),
            -9,
            9,
        )
        assert mass[0] == pytest.approx(level, rel=1e-5)


def test_a_par_bond_is_repriced_at_its_new_yield():
    losses = par_bond_losses([1, 10], [[0.05, 0.05], [0.08, 0.08]], 3)
    price = 0.05 / 1.08 + 1.05 / 1.08**2
    assert losses[0] == pytest.approx([-0.05, 1 - price - 0.05, 0.4])


def test_a_beta_spread_has_its_moments():
    r2, weights = beta_spread(0.35, 2.4)
    assert (r2 @ weights, (r2 - 0.35) ** 2 @ weights) == pytest.approx((0.35, 0.35 * 0.65 / 3.4))


@pytest.mark.parametrize(
    ("change", "name"),
    [
        ({"transitions": [[1, -1]]}, "transitions"),
        ({"losses": [[0]]}, "losses"),
        ({"r2": 1}, "r2"),
        ({"exposures": [1, 1]}, "exposures"),
    ],
)
def test_bad_arguments(change, name):
    with pytest.raises(InputError, match=name):
        MigrationLimit(
            **{"transitions": [[9, 1]], "losses": [[0, 1]], "exposures": [1], "r2": 0.2} | change
        )


def test_upper_quantiles_are_those_of_a_quadrature():
    factor, weight = np.polynomial.hermite_e.hermegauss(120)
    pds = stats.norm.cdf((stats.norm.ppf(0.05) - 0.3**0.5 * factor) / 0.7**0.5)
    at_most = stats.binom.cdf(np.arange(301)[:, None], 300, pds) @ weight / weight.sum()
    levels = [0.9, 0.99, 0.999]
    loans = Loans([[95, 5]], [[0, 1]], [0] * 300, 1, 0.3)
    (found,) = upper_quantiles([loans], levels, 200_000, (1, 0))
    assert found == pytest.approx(np.searchsorted(at_most, levels), abs=1)

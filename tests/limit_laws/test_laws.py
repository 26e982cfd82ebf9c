import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from tailloss.errors import InputError
from tailloss.limit_laws import theorems
from tailloss.limit_laws.credit_risk_plus import CreditRiskPlusLimit
from tailloss.limit_laws.factor_model import FactorLimit
from tailloss.limit_laws.vasicek_law import annualise, vasicek

LN_10 = math.log(10)


@pytest.mark.parametrize(
    "law",
    [
        vasicek(0.02, 0.2),
        FactorLimit.from_pd(0.02, 0.4, 5, 3),
        CreditRiskPlusLimit(shape=2, scale=0.02),
    ],
    ids=["Vasicek", "fat tails", "CreditRisk+"],
)
def test_density_quantiles_and_mean_agree(law):
    low, high = law.ppf([0.1, 0.999])
    assert (law.cdf(low), law.sf(high)) == pytest.approx((0.1, 0.001))
    assert integrate.quad(law.pdf, low, high)[0] == pytest.approx(0.899)
    assert integrate.quad(law.sf, 0, 1, points=[low, high])[0] == pytest.approx(law.mean())


@pytest.mark.parametrize("rho", [0.01, 0.25, 0.9])
def test_vasicek_moments_and_sampling(rho):
    law, s = vasicek(0.05, rho), special.ndtri(0.05)
    both_default = 0.05 - 2 * special.owens_t(s, math.sqrt((1 - rho) / (1 + rho)))
    assert (law.moment(2), law.var()) == pytest.approx((both_default, both_default - 0.0025))
    assert stats.kstest(law.rvs(2000, random_state=0), law.cdf).pvalue > 0.01
    assert FactorLimit.from_pd(0.05, math.sqrt(rho)).std() == pytest.approx(law.std())


def test_annualising():
    assert annualise([0, 1 - 0.99**5, 1]) == pytest.approx([0, 0.01, 1])
    with pytest.raises(InputError, match="pd"):
        annualise(7.77)


@pytest.mark.parametrize(
    ("mean", "std"), [(0.001, 0.0015), (0.3, 0.4), (0.02, 0.0002), (0.9, 0.05)]
)
@pytest.mark.parametrize("degrees", [(3, math.inf), (math.inf, 2.5), (30, 4)])
def test_calibration(mean, std, degrees):
    law = FactorLimit.from_moments(mean, std, *degrees)
    assert (law.mean(), law.std()) == pytest.approx((mean, std), rel=1e-8)


def test_measured_slopes_near_the_theorems():
    fat, normal = FactorLimit.from_pd(0.01, 0.15, 5, 3), FactorLimit.from_pd(0.01, 0.5)
    plus = CreditRiskPlusLimit(shape=0.5, scale=0.02)
    slopes = [
        theorems.local_slope(law.log_tail, -depth * LN_10)
        for law, depth in ((fat, 50), (normal, 1e6), (plus, 100))
    ]
    assert slopes == pytest.approx([1.6667, 3.004, 50.002], abs=5e-4)
    assert [law.tail_index() for law in (fat, normal, plus)] == pytest.approx([5 / 3, 3, 50])
    groups = [FactorLimit.from_pd(0.01, 0.3, 5, nu) for nu in (3, 10)]
    assert theorems.groups_slope(groups, [0.1, 0.9], -1e6) == pytest.approx(
        theorems.power_tail_index(5, [3, 10]), abs=1e-4
    )


def test_the_error_of_theorem_6_vanishes():
    law, log_x = FactorLimit.from_pd(0.01, 0.5), np.array([10, 100, 1e4, 1e6]) * LN_10
    errors = law.log_tail(-log_x) + 3 * log_x - theorems.log_slowly_varying(0.01, 0.5, log_x)
    assert errors == pytest.approx([3.01, 1.37, 0.224, 0.031], abs=0.003)


def test_theorem_3_of_2001_and_where_it_fails():
    assert theorems.multi_factor_tail(
        [0.3, 0.3], np.eye(2), [1, 1], [0.05, 0.05]
    ).alpha == pytest.approx(14 / 3)
    assert theorems.multi_factor_tail(
        [0.2, 0.5], [1, 1], [1, 1], [0.05, 0.05]
    ).alpha == pytest.approx(4)
    peaked = theorems.multi_factor_tail([0.8, 0.1], [1, -1], [0.5, 0.5], [0.05, 0.05])
    assert (peaked.alpha, peaked.largest_loss) == pytest.approx((0.5, 0.50073), abs=5e-6)
    assert peaked.peak == pytest.approx([-3.582], abs=5e-4)


@pytest.mark.parametrize(
    "make",
    [
        lambda: FactorLimit.from_moments(0.01, 0.2),
        lambda: FactorLimit.from_pd(0.01, 1),
        lambda: FactorLimit.from_pd(0.01, 0.3, 2),
        lambda: CreditRiskPlusLimit(shape=0, scale=1),
        lambda: theorems.power_tail_index(5, [3, math.nan]),
    ],
)
def test_bad_arguments(make):
    with pytest.raises(InputError):
        make()

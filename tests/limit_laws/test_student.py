import math

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tailloss.errors import InputError
from tailloss.limit_laws.student import Student

DEGREES = [2.1, 3, 5, 10, 200, 1e4, math.inf]


def reference_logcdf(df, x):
    with mpmath.workdps(40):
        if math.isinf(df):
            return float(mpmath.log(mpmath.ncdf(x)))
        df, x = mpmath.mpf(df), mpmath.mpf(x)
        tail = mpmath.betainc(df / 2, 0.5, 0, (df - 2) / (df - 2 + x * x), regularized=True) / 2
        return float(mpmath.log(tail) if x < 0 else mpmath.log1p(-tail))


@pytest.mark.parametrize("df", DEGREES)
def test_logcdf_agrees_with_arbitrary_precision(df):
    x = [-1e150, -1e6, -300, -30.01, -29.99, -4, -0.3, 0.2, 7]
    assert_allclose(Student(df).logcdf(x), [reference_logcdf(df, v) for v in x], rtol=1e-11)


@pytest.mark.parametrize("df", [*DEGREES, 1e9])
def test_quantile_inverts_logcdf(df):
    law = Student(df)
    log_p = -np.geomspace(1e-12, 1400, 60)
    assert_allclose(law.logcdf(law.ppf_exp(log_p)), log_p, rtol=1e-9)
    p = np.array([1e-300, 1e-30, 0.01, 0.5, 0.99])
    assert_allclose(law.cdf(law.ppf(p)), p, rtol=1e-9)


@pytest.mark.parametrize("df", DEGREES)
def test_density_and_mills_ratio_are_the_slope_of_logcdf(df):
    law = Student(df)
    x = np.array([-1e7, -31, -5, -0.5, 2])
    step = 1e-6 * np.abs(x)
    slope = (law.logcdf(x + step) - law.logcdf(x - step)) / (2 * step)
    assert_allclose(np.exp(-law.log_mills(x)), slope, rtol=1e-6)
    assert_allclose(law.pdf(x[1:]), slope[1:] * law.cdf(x[1:]), rtol=1e-6)


@pytest.mark.parametrize("df", [10, math.inf])
def test_samples_have_unit_variance(df):
    assert Student(df).sample(200_000, np.random.default_rng(1)).var() == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("df", [3, math.inf])
def test_ends_of_the_range(df):
    law = Student(df)
    assert_allclose(law.ppf([0, 0.5, 1, 1.5]), [-np.inf, 0, np.inf, np.nan], atol=1e-15)
    assert_allclose(law.logcdf([-np.inf, np.inf]), [-np.inf, 0])
    assert_allclose(law.pdf([-np.inf, np.inf]), 0)
    assert isinstance(law.ppf(0.3), float)
    assert isinstance(law.logcdf(-50), float)


@pytest.mark.parametrize("df", [2, -math.inf, math.nan])
def test_a_law_without_variance_is_refused(df):
    with pytest.raises(InputError, match="above 2"):
        Student(df)

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailloss as tl
from tests.books import make_book, random_book


@pytest.mark.parametrize("example", ["1A", "1B", "2"])
def test_the_examples_of_the_technical_document(outside, example):
    """Credit Suisse Financial Products (1997). Its workbook rounds exposures up, coarsely."""
    rows, printed = (
        pd.read_csv(outside(f"data/creditriskplus_{name}.csv"), dtype={"example": "str"})
        for name in ("portfolios", "percentiles")
    )
    rows = rows[rows["example"] == example].set_index("name")
    printed = printed[printed["example"] == example].set_index("percentile")["loss"]
    book = tl.Portfolio(
        issuer=rows.index, ead=rows["exposure"], pd=rows["pd"], lgd=np.ones(len(rows))
    )
    loss = tl.credit_risk_plus(book, 0.25, rows.filter(like="w_").drop(columns="w_specific"))
    assert loss.expected_loss() * book.total_ead == pytest.approx(printed["mean"], abs=1)
    for level in ("99.0", "99.5", "99.75", "99.9"):
        var = loss.value_at_risk(float(level) / 100)
        assert var * book.total_ead == pytest.approx(printed[level], rel=0.004)


@pytest.mark.parametrize(
    ("names", "variance", "law"),
    [
        (100, 0.25, stats.nbinom(4, 1 / 2.25)),
        (20_000, 0.25, stats.nbinom(4, 1 / 251)),
        (20_000, 0.0, stats.poisson(1000)),  # exp(-1000) underflows
        (20_000, 1e-15, stats.poisson(1000)),
    ],
)
def test_equal_names_have_a_negative_binomial_count(names, variance, law):
    loss = tl.credit_risk_plus(make_book(np.ones(names), 0.05, 1.0), variance)
    for alpha in (0.5, 0.999, 0.999999):
        count = law.ppf(alpha)
        shortfall = count + law.sf(np.arange(count, 10 * count + 100)).sum() / (1 - alpha)
        assert loss.value_at_risk_interval(alpha) == pytest.approx((count / names,) * 2, rel=1e-12)
        assert loss.expected_shortfall(alpha) == pytest.approx(shortfall / names, rel=1e-5)
        assert loss.exceedance(count / names) == pytest.approx(law.sf(count), rel=1e-5)
    assert (loss.exceedance(-0.1), loss.exceedance(np.inf)) == (1, 0)


def test_sectors_are_independent_and_their_parts_follow_by_enumeration():
    book = make_book([1] * 40 + [3] * 20, 0.05, 1.0, sector=["A"] * 40 + ["B"] * 20)
    loss = tl.credit_risk_plus(book, {"A": 0.5, "B": 0.1})
    counts = np.arange(150)
    joint = np.outer(stats.nbinom.pmf(counts, 2, 1 / 2), stats.nbinom.pmf(counts, 10, 1 / 1.1))
    total = counts[:, None] + 3 * counts
    var = next(x for x in counts if joint[total > x].sum() <= 0.001)
    split = (0.001 - joint[total > var].sum()) / joint[total == var].sum()
    in_tail = joint * ((total > var) + split * (total == var)) / 0.001
    parts = loss.contributions(0.999, "sector")
    assert loss.value_at_risk(0.999) == pytest.approx(var / 100)
    expected = [in_tail.sum(axis=1) @ counts / 100, in_tail.sum(axis=0) @ counts * 3 / 100]
    assert parts["es"].tolist() == pytest.approx(expected, rel=1e-6)
    assert parts["var"].sum() == pytest.approx(var / 100)


def test_uneven_losses_and_specific_risk_agree_with_plain_draws():
    book = random_book(40, median_pd=0.03)
    rng = np.random.default_rng(1)
    shares = rng.dirichlet([1, 1, 1], 40)
    weights = pd.DataFrame(shares[:, :2], book.issuer, ["x", "y"]).iloc[::-1]
    loss = tl.credit_risk_plus(book, {"x": 2.0, "y": 0.5}, weights)
    size = 200_000
    factors = np.column_stack([rng.gamma(0.5, 2, size), rng.gamma(2, 0.5, size), np.ones(size)])
    draws = rng.poisson(factors @ shares.T * book.pd) * book.weight * book.lgd
    var = loss.value_at_risk(0.95)
    beyond = draws.sum(axis=1) > var
    assert beyond.mean() == pytest.approx(0.05, abs=4 * (0.05 / size) ** 0.5)
    assert loss.exceedance(var) == pytest.approx(0.05, rel=1e-3)
    errors = draws[beyond].std(axis=0) / beyond.sum() ** 0.5
    assert (abs(loss.contributions(0.95)["es"] - draws[beyond].mean(axis=0)) < 4 * errors).all()


def test_a_huge_name_that_hardly_defaults_does_not_blur_the_rest():
    book = make_book([1e7 * np.pi] + [1] * 100, [1e-9] + [0.05] * 100, 1.0)
    loss = tl.credit_risk_plus(book)
    truth = stats.nbinom.ppf(0.999, 4, 1 / 2.25) / book.total_ead
    low, high = loss.value_at_risk_interval(0.999)
    assert 0.995 * truth < low <= truth <= high < 1.005 * truth


def test_atoms_at_no_loss_and_losses_that_cannot_happen():
    with pytest.warns(RuntimeWarning, match="default more than once"):
        assert tl.credit_risk_plus(make_book([1], 0.3, 1.0)).value_at_risk() > 1
    rare = tl.credit_risk_plus(make_book([1], 0.0005, 1.0))
    assert (rare.value_at_risk(), rare.expected_shortfall()) == pytest.approx((0, 0.5))
    riskless = tl.credit_risk_plus(make_book([1], 0.0))
    assert (riskless.expected_shortfall(), riskless.exceedance(0)) == (0, 0)


@pytest.mark.parametrize(
    ("variance", "weights", "cause"),
    [
        (-1, None, "variance must be 0 or more"),
        (True, None, "variance must be"),
        ({"A": 1}, None, "lacks the factor B"),
        (1, pd.DataFrame({"x": [1, 1]}), "lacks the issuer Issuer 0"),
        (1, pd.DataFrame({"x": [1, 1.2]}, ["Issuer 0", "Issuer 1"]), "do not for Issuer 1"),
        (1, pd.DataFrame({"x": [np.nan, 1]}, ["Issuer 0", "Issuer 1"]), "do not for Issuer 0"),
        (1, pd.DataFrame({"x": [1, 1]}, ["Issuer 0"] * 2), "twice"),
    ],
)
def test_bad_arguments_are_named(variance, weights, cause):
    with pytest.raises(tl.InputError, match=cause):
        tl.credit_risk_plus(make_book([1, 1], 0.1, sector=["A", "B"]), variance, weights)

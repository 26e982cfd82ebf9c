"""Books too large to list: lattices, lumps and far tails, and whether the interval is honest."""

import numpy as np
import pytest
from scipy import special, stats

import tailloss as tl
from tailloss.engines.exact import interpolation, refinement
from tailloss.errors import Unsupported
from tests.books import make_book, random_book
from tests.engines.exact.twins import convolved
from tests.valuation.books import book_of


def whole_book(ead, median_pd=0.01, sectors=3, seed=0):
    pd = np.minimum(median_pd * np.exp(np.random.default_rng(seed).standard_normal(len(ead))), 0.9)
    return make_book(ead, pd, 1.0, sector=(np.arange(len(ead)) % sectors).astype(str))


def sizes(count, typical, seed=0):
    return np.ceil(typical * np.exp(0.8 * np.random.default_rng(seed).standard_normal(count)))


@pytest.mark.parametrize(
    "settings", [{}, {"global_share": 0.3}, {"global_share": 0.99}, {"nu": 3}, {"nu": 200}], ids=str
)
def test_atoms_on_a_lattice_are_exact(settings):
    book = whole_book(sizes(30, 2))
    model = tl.Model(rho=0.2, **settings)
    truth = convolved(book, model)
    loss = tl.exact(book, model)
    for alpha in (0.9, 0.999, 0.99999):
        var = truth.var(alpha)
        assert loss.value_at_risk_interval(alpha) == pytest.approx((var, var), abs=1e-13)
        assert loss.expected_shortfall(alpha) == pytest.approx(truth.es(alpha), rel=1e-7)
        assert loss.exceedance(var) == pytest.approx(truth.exceedance(var), rel=1e-6)


def test_a_long_lattice_gives_the_right_atom():
    book = whole_book(sizes(300, 12))
    model = tl.Model(rho=0.1)
    truth = convolved(book, model, nodes=200)
    loss = tl.exact(book, model)
    assert loss.value_at_risk_interval() == pytest.approx([truth.var(0.999)] * 2, abs=1e-13)
    assert loss.expected_shortfall() == pytest.approx(truth.es(0.999), rel=1e-6)
    assert loss.exceedance(0.1) == pytest.approx(truth.exceedance(0.1), rel=1e-5)


LUMPY = {
    "few names": whole_book(sizes(20, 40), 0.002),
    "two huge names": whole_book([1500, 900, *sizes(60, 5)], 0.003),
    "nearly equal names": whole_book([*[20] * 110, *sizes(6, 10)], 0.03),
    "high PDs": whole_book(sizes(150, 10), 0.5),
}


@pytest.mark.parametrize("rho", [0, 0.15])
@pytest.mark.parametrize("name", LUMPY)
def test_the_interval_covers_the_truth_and_is_narrow(no_lattice, name, rho):
    model = tl.Model(rho=rho)
    truth = convolved(LUMPY[name], model, nodes=150)
    loss = tl.exact(LUMPY[name], model)
    for alpha in (0.9, 0.999, 0.999999):
        lower, upper = loss.value_at_risk_interval(alpha)
        assert lower - 1e-12 <= truth.var(alpha) <= upper + 1e-12
        assert upper - lower <= 3e-3 * upper
        assert loss.expected_shortfall(alpha) == pytest.approx(truth.es(alpha), rel=1e-4)


def test_a_staircase_finer_than_the_first_frequencies_is_found(monkeypatch):
    # One odd name breaks the lattice. The terms die out long before the staircase's own.
    monkeypatch.setattr(refinement, "BRISK", 0.1)
    ead = [*[1.0] * 1500, 1e-3 * np.pi]
    loss = tl.exact(make_book(ead, 0.4, 1.0), tl.Model(rho=0))
    var = stats.binom.ppf(0.999, 1500, 0.4) / sum(ead)
    lower, upper = loss.value_at_risk_interval()
    assert lower <= var + 3e-6
    assert var <= upper <= lower + 2 / sum(ead)


@pytest.mark.parametrize("alpha", [1e-4, 0.5, 0.999, 1 - 1e-9, 1 - 1e-11])
def test_independent_equal_names_are_binomial(alpha):
    loss = tl.exact(make_book(np.ones(2000), 0.3, 1.0), tl.Model(rho=0))
    defaults = stats.binom.isf(1 - alpha, 2000, 0.3)
    assert loss.value_at_risk(alpha) == pytest.approx(defaults / 2000, abs=1e-12)
    beyond = stats.binom.sf(defaults, 2000, 0.3)
    assert loss.exceedance(defaults / 2000) == pytest.approx(beyond, rel=1e-5, abs=1e-13)
    assert (loss.exceedance(0.01), loss.exceedance(0.9)) == pytest.approx((1, 0), abs=1e-12)


def test_a_far_tail_under_a_factor():
    book = whole_book(sizes(60, 3), 0.002)
    model = tl.Model(rho=0.1)
    truth = convolved(book, model, nodes=150)
    loss = tl.exact(book, model)
    var = truth.var(1 - 1e-10)
    assert loss.value_at_risk(1 - 1e-10) == pytest.approx(var, abs=1e-12)
    assert loss.expected_shortfall(1 - 1e-10) == pytest.approx(truth.es(1 - 1e-10), rel=1e-4)
    assert loss.exceedance(var) == pytest.approx(truth.exceedance(var), rel=1e-3)


def test_long_and_short_names_are_a_difference_of_binomials():
    book = book_of(ead=[1.0] * 60 + [-1.0] * 40, pd=0.05, lgd=1.0)
    chance = np.convolve(
        *(stats.binom.pmf(np.arange(n + 1), n, p) for n, p in [(60, 0.05), (40, 0.95)])
    )
    net = (np.arange(101) - 40) / 60
    loss = tl.exact(book, tl.Model(rho=0))
    for alpha in (0.001, 0.5, 0.999):
        var = net[np.searchsorted(np.cumsum(chance), alpha)]
        assert loss.value_at_risk(alpha) == pytest.approx(var, abs=1e-12)
        es = var + chance @ np.maximum(net - var, 0) / (1 - alpha)
        assert loss.expected_shortfall(alpha) == pytest.approx(es, rel=1e-8)


def test_a_sector_for_each_name_is_one_factor_with_a_lower_correlation():
    book = random_book(200)
    apart = make_book(book.ead, book.pd, book.lgd, sector=book.issuer)
    by_sectors = tl.exact(apart, tl.Model(rho=0.4, global_share=0.5))
    by_one = tl.exact(book, tl.Model(rho=0.2))
    assert by_sectors.value_at_risk() == pytest.approx(by_one.value_at_risk(), rel=2e-5)
    parts = by_one.contributions()["es"].to_numpy()
    assert by_sectors.contributions()["es"].to_numpy() == pytest.approx(parts, rel=1e-3)


def test_a_t_copula_without_correlation_is_a_mixture_of_binomials():
    # Only the scale ties the names, so its rule must be refined.
    scale = np.linspace(1e-4, 4, 8000)
    pd = special.ndtr(stats.t.ppf(0.02, 6) * scale)
    weight = stats.chi.pdf(scale * np.sqrt(6), 6)
    beyond = stats.binom.sf(150, 1000, pd) @ weight / weight.sum()
    loss = tl.exact(make_book(np.ones(1000), 0.02, 1.0), tl.Model(rho=0, nu=6))
    assert loss.exceedance(0.15) == pytest.approx(beyond, rel=1e-5)


def test_contributions_of_two_classes_of_names():
    # Given the factor each class is binomial, so the joint law of their counts is a small table.
    factor, weight = special.roots_hermitenorm(150)
    counts = np.arange(41)
    few, many = (
        stats.binom.pmf(counts[:, None], 40, special.ndtr((special.ndtri(pd) - 0.6 * factor) / 0.8))
        for pd in (0.005, 0.03)
    )
    chance = few * weight @ many.T / weight.sum()
    total = 3 * counts[:, None] + counts
    loss = tl.exact(
        make_book([3] * 40 + [1] * 40, [0.005] * 40 + [0.03] * 40, 1.0), tl.Model(rho=0.36)
    )
    var = round(160 * loss.value_at_risk())
    split = (0.001 - chance[total > var].sum()) / chance[total == var].sum()
    in_tail = chance * np.where(total == var, split, total > var) / 0.001
    expected = [3 * counts @ in_tail.sum(axis=1), counts @ in_tail.sum(axis=0)]
    assert 0 <= split <= 1
    found = loss.contributions()["es"].to_numpy()
    assert found == pytest.approx(np.repeat(expected, 40) / 40 / 160, rel=1e-6)


@pytest.mark.parametrize("settings", [{}, {"nu": 4}], ids=str)
def test_a_level_that_ties_with_a_huge_name_has_an_interval_across_the_gap(settings, monkeypatch):
    monkeypatch.setattr(refinement, "BRISK", 0.1)
    book = make_book([1000, *np.sqrt(np.arange(1, 21))], [0.001] + [0.01] * 20, 1.0)
    loss = tl.exact(book, tl.Model(rho=0.2, **settings))
    lower, upper = loss.value_at_risk_interval(0.999)
    assert lower <= loss.value_at_risk() <= 1 - book.weight[0] + 1e-4
    assert upper >= book.weight[0]


def test_contributions_where_var_is_just_above_no_loss():
    book = make_book(np.ones(50), 2.2e-5, 1.0)  # some default in 0.11% of years
    loss = tl.exact(book, tl.Model(rho=0))
    found = loss.contributions()
    assert loss.value_at_risk() == pytest.approx(0.02)
    assert found["var"].to_numpy() == pytest.approx(0.02 / 50)
    assert found["es"].to_numpy() == pytest.approx(loss.expected_shortfall() / 50)


def test_an_answer_does_not_depend_on_earlier_questions():
    book = random_book(300)
    asked = tl.exact(book)
    asked.value_at_risk(0.9)
    asked.exceedance(0.3)
    assert asked.value_at_risk() == tl.exact(book).value_at_risk()


@pytest.mark.parametrize("seconds", [1e-9, 0.002])
def test_too_much_work_is_refused(monkeypatch, seconds):
    monkeypatch.setattr(refinement, "PATIENT", seconds)
    with pytest.raises(Unsupported, match=r"too fine a grid for these 20 issuers\. Use simulate"):
        tl.exact(random_book(20, median_pd=0.001)).value_at_risk()


@pytest.mark.parametrize("tolerated", [np.inf, -1], ids=["refining ends", "refining gives up"])
def test_a_tail_below_the_rounding_errors_is_refused(monkeypatch, tolerated):
    # Left alone, the processor's rounding would pick one of the two ways.
    monkeypatch.setattr(refinement, "TOLERATED", tolerated)
    with pytest.raises(Unsupported, match="cannot resolve a tail probability of 1e-15"):
        tl.exact(make_book(np.ones(200), 0.01), tl.Model(rho=0)).value_at_risk(1 - 1e-15)


@pytest.mark.parametrize("settings", [{"rho": 1 - 1e-12}, {"global_share": 1 - 1e-12}], ids=str)
def test_too_many_states_are_refused(settings):
    with pytest.raises(Unsupported, match="very near 1"):
        tl.exact(random_book(30), tl.Model(**settings)).value_at_risk()


@pytest.mark.parametrize(("issuers", "share"), [(3000, None), (9000, 0.8)])  # 3,000 in each sector
def test_interpolating_a_large_book_changes_nothing(issuers, share, monkeypatch):
    book = random_book(issuers, median_pd=0.06)
    model = tl.Model(rho=0.3, global_share=share)
    interpolated = []
    to_all = interpolation.FewNodes.to_all
    monkeypatch.setattr(
        interpolation.FewNodes, "to_all", lambda *given: interpolated.append(1) or to_all(*given)
    )
    found = tl.exact(book, model).contributions()[["var", "es"]].to_numpy()
    assert interpolated
    monkeypatch.setattr(interpolation, "COUNTS", ())
    direct = tl.exact(book, model).contributions()[["var", "es"]].to_numpy()
    assert found.sum(axis=0) == pytest.approx(direct.sum(axis=0), rel=1e-8)
    assert found == pytest.approx(direct, rel=1e-5)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_book_of_perfect_hedges_loses_nothing():
    book = book_of(obligor=np.repeat(np.arange(40), 2), ead=[1.0, -1.0] * 40, pd=0.01)
    loss = tl.exact(book)
    assert (loss.value_at_risk_interval(), loss.expected_shortfall()) == ((0, 0), 0)
    assert (loss.exceedance(-0.1), loss.exceedance(0)) == (1, 0)
    assert loss.contributions()["es"].to_numpy() == pytest.approx(0)

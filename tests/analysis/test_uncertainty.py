import numpy as np
import pandas as pd
import pytest
from scipy import special

import tailloss as tl
from tailloss.analysis.history import gaussian_fit
from tailloss.analysis.uncertainty import ShiftedParameters, uncertainty_by, var_band
from tailloss.calibration.fit import shifts_of
from tailloss.core.computation import Computation
from tailloss.inputs.history import as_history, shipped_history
from tests import histories

PDS = np.array([0.0003, 0.001, 0.006, 0.03])  # nearest to A, BBB, BB and B
BOOK = tl.Portfolio(issuer=[*"WXYZ"], ead=[4, 3, 2, 1], pd=PDS, lgd=[0.6] * 4)
ASRF = Computation(method="asrf")


def asrf_var(book, model):
    return tl.asrf(book, model).value_at_risk(0.999)


def shipped_shifts():
    return shifts_of(gaussian_fit(shipped_history()))


@pytest.mark.parametrize("source", ["pd", "rho", "both"])
def test_the_band_is_that_of_every_draw(source):
    shifts = shipped_shifts()
    pds = special.ndtr(special.ndtri(PDS) + (0 if source == "rho" else shifts.pd[:, 1:5]))
    rho = special.ndtr(special.ndtri(0.2) + (0 if source == "pd" else shifts.rho[:, None]))
    losses = histories.rate_given(pds, rho, None, special.ndtri(0.001)) @ (0.6 * BOOK.weight)
    band = var_band(BOOK, tl.Model(rho=0.2), shipped_history(), ASRF, source)
    assert band == pytest.approx(np.quantile(losses, [0.05, 0.95]), rel=0.02)


def test_under_a_t_copula_the_correlation_matters_less():
    def rho_against_pds(model):
        sensitivity = ShiftedParameters(BOOK, model, shipped_shifts()).sensitivity(0.999)
        return sensitivity[-1] / sensitivity[:-1].sum()

    assert 0 < rho_against_pds(tl.Model(nu=3)) < 0.9 * rho_against_pds(tl.Model())


def test_the_band_is_centred_on_the_model_and_the_fitted_line_is_not():
    found = uncertainty_by(BOOK, tl.Model(rho=0.4), shipped_history(), ASRF)
    low, high = found.var_band
    assert np.sqrt(low * high) == pytest.approx(asrf_var(BOOK, tl.Model(rho=0.4)), rel=0.1)
    assert found.var_at_fitted_rho == pytest.approx(asrf_var(BOOK, tl.Model(rho=0.1024)), rel=1e-3)
    assert found.var_at_fitted_rho < low


def test_four_times_the_years_halve_the_band():
    def width(frame):
        low, high = var_band(BOOK, tl.Model(), as_history(frame), ASRF)
        return np.log(high / low)

    frame = histories.drawn(0)
    repeated = pd.concat(frame.assign(year=frame["year"] + 25 * turn) for turn in range(4))
    assert width(repeated) / width(frame) == pytest.approx(0.5, abs=0.03)


def test_a_history_without_correlation_still_gives_a_band():
    frame = histories.drawn(0, rho=0).assign(defaults=[4, 9, 35] * 25)
    low, high = var_band(BOOK, tl.Model(), as_history(frame), ASRF)
    assert 0 < low < asrf_var(BOOK, tl.Model()) < high < 0.1


def test_a_pd_moves_with_its_rating_or_else_with_the_nearest_grade():
    # S&P's table gives A- a PD that is nearer to the fitted one of BBB.
    frame = pd.DataFrame(
        {"issuer": ["Rated", "Own", "Safe"], "ead": 1, "rating": "A-", "pd": [None, 0.0009, 0]}
    )
    book = tl.Portfolio.from_frame(frame)
    shifts = shipped_shifts()
    draw = np.zeros(len(shifts.grades) + 1)
    draw[[shifts.grades.index("A"), shifts.grades.index("BBB")]] = [0.1, -0.2]
    moved, _ = ShiftedParameters(book, tl.Model(), shifts).moved(draw)
    moves = {"Rated": 0.1, "Own": -0.2, "Safe": 0}
    expected = special.ndtr(special.ndtri(book.pd) + [moves[name] for name in book.issuer])
    assert moved.pd == pytest.approx(expected)
    assert moved.positions["pd"].to_numpy() == pytest.approx(expected[moved.positions["obligor"]])


def test_a_draw_reaches_the_pds_of_a_users_matrix():
    matrix = pd.DataFrame([[0.9, 0.09, 0.01], [0.1, 0.8, 0.1]], ["A", "B"], ["A", "B", "D"])
    model = tl.Model(migration=tl.Migration(transitions=matrix))
    frame = pd.DataFrame(
        {"issuer": ["X"], "ead": 1, "rating": "B", "maturity": 0.5, "coupon": 0.05}
    )
    book = tl.Portfolio.from_frame(frame)
    mover = ShiftedParameters(book, model, shipped_shifts())
    unmoved = tl.exact(*mover.moved(np.zeros(7))).expected_loss()
    worse = mover.moved(np.full(7, 0.1))
    assert unmoved == pytest.approx(tl.exact(book, model).expected_loss())
    assert tl.exact(*worse).expected_loss() / unmoved == pytest.approx(worse[0].pd[0] / book.pd[0])


def test_the_public_call_uses_the_best_engine():
    names = [f"Issuer {number}" for number in range(200)]
    book = tl.Portfolio(issuer=names, ead=[1] * 200, pd=[0.01] * 200, lgd=[0.6] * 200)
    found = tl.uncertainty(book, alpha=0.99)
    assert found.var_band[0] < tl.exact(book).value_at_risk(0.99) < found.var_band[1]
    at_fitted = tl.exact(book, tl.Model(rho=found.fitted_rho)).value_at_risk(0.99)
    assert found.var_at_fitted_rho == at_fitted
    with pytest.raises(tl.InputError, match="takes a Portfolio"):
        tl.uncertainty(tl.Model())

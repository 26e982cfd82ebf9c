import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import tailloss as tl
from tailloss.calibration.migration import TransitionHistory, fit_fallen_angels, fit_migration
from tailloss.config.loading import default_config
from tailloss.inputs.history import SHIPPED_TRANSITIONS, read_transition_counts
from tests import histories
from tests.files import write

GRADES = ("A", "BBB", "BB")
MATRIX = np.array([[0.92, 0.07, 0.01], [0.05, 0.89, 0.06], [0.01, 0.08, 0.91]])


def drawn_counts(seed, years=25, rho=0.04):
    """Whole rows of the matrix, as one latent variable for each obligor gives them."""
    rng = np.random.default_rng(seed)
    worse = MATRIX[:, :0:-1].cumsum(axis=1)
    factors = histories.factors_in_runs(rng, years)[:, None, None]
    chances = np.diff(histories.rate_given(worse, rho, None, factors), prepend=0, append=1)
    return rng.multinomial(800, chances[..., ::-1])


def drawn(seed=0, years=6):
    rows = pd.MultiIndex.from_product([range(2000, 2000 + years), GRADES], names=["year", "from"])
    frame = pd.DataFrame(drawn_counts(seed, years).reshape(-1, 3), rows, GRADES)
    return frame.assign(D=1, NR=40).reset_index()


def read(source):
    return read_transition_counts([source], default_config())


@pytest.mark.parametrize("fit", [fit_migration, fit_fallen_angels])
def test_the_truth_is_found_and_covered(fit):
    years = tuple(range(25))
    counts = (drawn_counts(seed).astype(float) for seed in range(50))
    fits = [fit(TransitionHistory(years, GRADES, one, ""), 0.45) for one in counts]
    assert np.mean([one.rho for one in fits]) == pytest.approx(0.04, rel=0.2)
    covered = sum(one.interval[0] <= 0.04 <= one.interval[1] for one in fits)
    assert covered >= stats.binom.ppf(0.005, 50, 0.95)


def test_the_shipped_counts_leave_out_the_break_of_2021():
    with pytest.warns(UserWarning, match="In 2021, 796 of the 1,215 in AA"):
        fit = tl.calibrate(model=tl.Model(rho="basel"), transition_history=SHIPPED_TRANSITIONS)
    assert len(fit.migration.history.breaks) == 1
    assert fit.model == tl.Model(rho="basel", migration=tl.Migration(rho=fit.migration.rho))
    # Among 1,500 ratings a year, the variance of the rate's probit is nearly all the factor's.
    rows = pd.read_csv(SHIPPED_TRANSITIONS).query("`from` == 'BBB'").loc[:, "AAA":"CCC"]
    variance = special.ndtri(rows.loc[:, "BB":].sum(axis=1) / rows.sum(axis=1)).var(ddof=0)
    fallen = fit_fallen_angels(fit.migration.history, 0.45)
    assert fallen.rho == pytest.approx(variance / (1 + variance), abs=0.006)


def test_defaults_and_withdrawals_do_not_count():
    assert np.array_equal(read(drawn()).counts, drawn_counts(0, 6))


def test_other_forms_are_the_same_history(tmp_path):
    frame = drawn()
    long = frame.melt(["year", "from"], var_name="to", value_name="count").query("count > 0")
    moodys = frame.rename(columns={"BBB": "Baa", "BB": "Ba", "NR": "WR"}).assign(Total=841)
    sparse = frame.replace(0, "-").assign(D="", Remarks="checked")
    for form in (long, sparse, moodys[::-1], moodys.iloc[:, [0, 1, 4, 3, 2, 7]]):
        path = write(tmp_path / "moves.csv", form.to_csv(index=False))
        assert np.array_equal(read(path).counts, drawn_counts(0, 6))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda f: f[:12], "Too few years.* has 4"),
        (lambda f: f.assign(obligors=850), "add up to 841, but the row has 850 obligors"),
        (lambda f: f.assign(A=90, BBB=5, BB=0, NR=4), "about 100, .* as percentages do"),
        (lambda f: f.assign(A=86, BBB=5, BB=0, obligors=900).drop(columns="NR"), "percentages do"),
        (lambda f: f.assign(A=f["A"] / 841), "the count of A must be a whole number"),
        (lambda f: f.assign(NR=["n/a", *f["NR"][1:]]), "'n/a' is not a count"),
        (lambda f: f.assign(A=f["A"][1:]), "the count that stayed in A is missing"),
        (lambda f: f.drop(columns="BB"), "has rows of BB, but no such column"),
        (lambda f: f.rename(columns={"D": "Gone"}), "'Gone' is not a known grade"),
        (lambda f: f.assign(Baa=1), "has the grade BBB twice"),
        (lambda f: f.replace({"year": {2001: 2000}}), "the year 2000 is repeated for A"),
        (lambda f: f.drop(columns="year"), "no column for year"),
        (lambda f: f.query("`from` == 'A'").assign(BBB=0, BB=0), "no change of rating"),
    ],
)
def test_a_bad_history_is_refused(change, message):
    with pytest.raises(tl.InputError, match=message):
        fit_migration(read(change(drawn())), 0.45)

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailloss as tl
from tailloss.core.computation import Computation
from tailloss.engines.atoms import EvenAtoms, weighted_atoms
from tailloss.engines.kernels import compiler
from tailloss.engines.simulation import engine
from tailloss.engines.simulation.chunks import chunk_sizes
from tests.books import make_book, random_book
from tests.engines.twins import enumerated, plain_losses

SECTORS = [f"Sector {i}" for i in range(3)]
STATE = tl.StateLGD(global_sensitivity=0.5, sector_sensitivity=0.2)
BOOK = random_book(24, median_pd=0.02)
EDGES = make_book([1, 2, 3, 4, 0], [0, 1, 0.3, 1e-12, 0.5], sector=[*SECTORS, *SECTORS[:2]])


def matrix(rows):
    return tl.Model(sector_correlation=pd.DataFrame(rows, SECTORS, SECTORS))


CASES = {
    "one factor": (BOOK, tl.Model()),
    "rho 0": (BOOK, tl.Model(rho=0)),
    "rho 0.99": (BOOK, tl.Model(rho=0.99)),
    "sectors": (BOOK, tl.Model(global_share=0.3)),
    "matrix": (BOOK, matrix([[1, -0.4, 0.2], [-0.4, 1, 0.5], [0.2, 0.5, 1]])),
    "singular matrix": (BOOK, matrix([[1, 1, -1], [1, 1, -1], [-1, -1, 1]])),
    "nu 2.1": (BOOK, tl.Model(nu=2.1)),
    "nu 1000": (BOOK, tl.Model(nu=1000)),
    "t with sectors": (BOOK, tl.Model(nu=5, global_share=0.5)),
    "state LGD": (BOOK, tl.Model(global_share=0.5, state_lgd=STATE)),
    "state LGD above its cap": (
        make_book([1, 2, 3], 0.1, [0.98, 0.6, 0.2], sector="A"),
        tl.Model(global_share=1, state_lgd=STATE),
    ),
    "beta LGD": (random_book(24, lgd_sd=0.3), tl.Model()),
    "PD 0 and 1": (EDGES, tl.Model(nu=5, global_share=0.5)),
    "PD above a half": (make_book([1, 2, 3, 4], [0.6, 0.9, 0.99, 0.5]), tl.Model(nu=3)),
    "one issuer": (make_book([1], 0.02), tl.Model()),
}


@pytest.mark.parametrize("case", CASES)
def test_agrees_in_law_with_its_plain_twin(case):
    book, model = CASES[case]
    twin = plain_losses(book, model, 150_000).sum(axis=1)
    for sampling in ("plain", "importance"):
        loss = tl.simulate(book, model, scenarios=100_000, seed=2, sampling=sampling, alpha=0.99)
        error = np.hypot(loss.expected_loss_error(), stats.sem(twin))
        assert loss.expected_loss() == pytest.approx(twin.mean(), abs=4 * error)
        for x in np.quantile(twin, [0.3, 0.7, 0.9, 0.99, 0.999]) + 1e-9:
            error = np.hypot(loss.exceedance_error(x), stats.sem(twin > x))
            assert loss.exceedance(x) == pytest.approx((twin > x).mean(), abs=4 * error + 1e-9)
        if model.state_lgd is None:
            expected = (book.weight * book.lgd * book.pd).sum()
            assert loss.expected_loss() == pytest.approx(
                expected, abs=4 * loss.expected_loss_error()
            )


@pytest.mark.parametrize("sampling", ["plain", "importance"])
def test_tail_probability_of_mcneil_frey_and_embrechts(sampling):
    book = make_book(np.ones(100), 0.05, 1.0)
    loss = tl.simulate(book, tl.Model(rho=0.05), sampling=sampling)
    assert loss.exceedance(0.19) == pytest.approx(0.001121173, abs=4 * loss.exceedance_error(0.19))


@pytest.mark.parametrize(("sampling", "alpha"), [("plain", 0.99), ("importance", 0.999)])
def test_two_errors_cover_the_exact_value_about_95_times_in_100(sampling, alpha):
    book = random_book(80)
    exact = tl.exact(book)
    var = exact.value_at_risk(alpha)
    es = exact.expected_shortfall(alpha)
    covered = []
    for seed in range(300):
        loss = tl.simulate(book, scenarios=12_000, seed=seed, sampling=sampling, alpha=alpha)
        lower, upper = loss.value_at_risk_interval(alpha)
        covered.append(
            [
                abs(loss.value_at_risk(alpha) - var) <= 2 * loss.value_at_risk_error(alpha),
                abs(loss.expected_shortfall(alpha) - es)
                <= 2 * loss.expected_shortfall_error(alpha),
                lower <= var <= upper,
            ]
        )
    assert np.mean(covered, axis=0) == pytest.approx(0.95, abs=0.04)


@pytest.mark.parametrize("alpha", [0.95, 0.999, 0.99999])
@pytest.mark.parametrize(
    ("book", "model"),
    [
        (random_book(10, median_pd=0.001), tl.Model()),
        (random_book(100, median_pd=0.2), tl.Model(global_share=0.3)),
        (make_book([500, *np.linspace(1, 2, 99)], [0.0005, *[0.01] * 99]), tl.Model()),
        (make_book([500, *np.linspace(1, 2, 99)], 0.01), tl.Model(nu=4)),
        CASES["state LGD"],
        CASES["matrix"],
    ],
    ids=["ten names", "high PDs", "a safe giant", "a risky giant", "state LGD", "matrix"],
)
def test_importance_sampling_beats_plain_sampling_in_the_tail(book, model, alpha):
    loss = tl.simulate(book, model, scenarios=20_000, alpha=alpha)
    below = loss.value_at_risk(alpha) * (1 - 1e-6) - 1e-9 if loss.value_at_risk(alpha) else 0
    chance = loss.exceedance(below)
    assert 0 < loss.exceedance_error(below) < np.sqrt(chance * (1 - chance) / 20_000)


def test_threads_and_parts_change_no_digit():
    model = tl.Model(global_share=0.5, nu=5)
    one, two = (tl.simulate(BOOK, model, scenarios=70_000, seed=0, threads=n) for n in (1, 8))
    sampler = engine.prepare(BOOK, model, Computation(scenarios=70_000, seed=0, alpha=0.999))
    chunks = chunk_sizes(70_000)
    parts = engine.joined([engine.draw(sampler, chunks[:2]), engine.draw(sampler, chunks[2:])])
    for other in (two, engine.SimulatedLoss(sampler, parts)):
        assert other.expected_shortfall() == one.expected_shortfall()
        assert other.value_at_risk_interval() == one.value_at_risk_interval()
        assert other.contributions().equals(one.contributions())
    assert tl.simulate(BOOK, model, scenarios=70_000, seed=1).value_at_risk() != one.value_at_risk()


def test_an_atom_at_var():
    loss = tl.simulate(make_book([1], 0.0005, 1.0), scenarios=50_000)
    assert (loss.value_at_risk(), loss.value_at_risk_interval()) == (0, (0, 0))
    assert loss.expected_shortfall() == pytest.approx(0.5, abs=4 * loss.expected_shortfall_error())


def test_a_book_that_cannot_lose():
    loss = tl.simulate(make_book([1, 2], 0.0), tl.Model(nu=5), scenarios=5000)
    assert (loss.value_at_risk(), loss.expected_shortfall(), loss.exceedance(0)) == (0, 0, 0)
    assert loss.contributions()["es"].tolist() == [0, 0]


def test_too_few_scenarios_give_a_wide_interval():
    loss = tl.simulate(BOOK, scenarios=200, sampling="plain")
    with pytest.warns(RuntimeWarning, match="Only 0 of 200 scenarios lie in the tail at 99.9%"):
        upper = loss.value_at_risk_interval()[1]
    assert upper == pytest.approx((BOOK.weight * BOOK.lgd).sum())


def test_runs_until_precise():
    book = random_book(60)
    loss = tl.simulate(book, relative_error=0.001)
    assert loss.value_at_risk_error() <= 0.001 * loss.value_at_risk()
    assert 32_768 < loss.scenarios < engine.DEFAULT_CAP
    assert tl.simulate(book, relative_error=0.001, threads=1).scenarios == loss.scenarios


def test_stops_at_the_cap_between_two_atoms():
    with pytest.warns(RuntimeWarning, match="cap of 100,000 scenarios"):
        loss = tl.simulate(
            make_book([1, 1e-3], [0.001, 1]), relative_error=0.002, scenarios=100_000
        )
    assert loss.scenarios == 100_000


def test_progress_shows_on_a_terminal_only(capsys, monkeypatch):
    tl.simulate(BOOK, relative_error=0.05)
    assert not capsys.readouterr().err
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    tl.simulate(BOOK, relative_error=0.05)
    assert "Simulating" in capsys.readouterr().err


def test_contributions_agree_with_enumeration_and_their_errors_are_honest():
    book = random_book(8, seed=1, median_pd=0.03)
    _, _, parts = enumerated(book, tl.Model(), 0.99)
    runs = [tl.simulate(book, scenarios=20_000, seed=seed, alpha=0.99) for seed in range(40)]
    frames = [loss.contributions(0.99) for loss in runs]
    scores = np.array([(frame["es"] - parts) / frame["es_std_error"] for frame in frames])
    assert np.abs(scores.mean(axis=0)).max() < 0.7
    assert 0.6 < scores.std() < 1.3


@pytest.mark.parametrize("case", ["t with sectors", "state LGD", "matrix", "beta LGD"])
def test_contributions_add_up_and_agree_with_the_twin(case):
    book, model = CASES[case]
    loss = tl.simulate(book, model, scenarios=60_000, alpha=0.99)
    for by in ("issuer", "sector"):
        found = loss.contributions(0.99, by)
        assert found["var"].sum() == pytest.approx(loss.value_at_risk(0.99))
        assert found["es"].sum() == pytest.approx(loss.expected_shortfall(0.99))
    twin = plain_losses(book, model, 200_000)
    worst = twin[np.argsort(twin.sum(axis=1))[-2000:]]
    by_sector = np.column_stack([worst[:, book.sector == name].sum(axis=1) for name in SECTORS])
    error = np.hypot(stats.sem(by_sector), found["es_std_error"])
    assert (np.abs(found["es"] - by_sector.mean(axis=0)) < 5 * error).all()


@pytest.mark.parametrize(
    "wrong",
    [
        {"scenarios": 0},
        {"scenarios": 1000.5},
        {"seed": -1},
        {"threads": 0},
        {"sampling": "clever"},
        {"alpha": 99.9},
        {"relative_error": 0},
    ],
)
def test_a_bad_argument_is_named(wrong):
    with pytest.raises(tl.InputError, match=next(iter(wrong))):
        tl.simulate(BOOK, **wrong)


def test_an_edit_to_any_kernel_file_moves_the_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(compiler, "__file__", str(tmp_path / "compiler.py"))
    monkeypatch.setattr(compiler.numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    folders = set()
    for text in ("one = 1", "one = 2"):
        (tmp_path / "helper.py").write_text(text)
        folders.add(compiler.cache_folder.__wrapped__())
    assert len(folders) == 2


@pytest.mark.parametrize(("alpha", "var"), [(0.9, 8), (0.901, 9), (0.7, 6), (0.05, 0)])
def test_rounding_never_picks_the_side_of_an_atom(alpha, var):
    losses = np.arange(10.0)[::-1]
    for law in (EvenAtoms(losses), weighted_atoms(losses, np.full(10, 0.1))):
        assert law.quantile(1 - alpha) == var
        assert law.tail_share(losses, 1 - alpha).mean() == pytest.approx(1 - alpha)


def test_the_default_number_of_scenarios_is_the_documented_one():
    assert tl.simulate(make_book([1, 2], 0.1), sampling="plain").scenarios == 262_144

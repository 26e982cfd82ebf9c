import numpy as np
import pandas as pd
import pytest

import tailloss as tl
from tailloss.config.loading import load_config
from tailloss.inputs.holdings.exports import build
from tailloss.published import published_cells
from tailloss.resources import STAND_IN
from tailloss.standin.generate import generate
from tailloss.standin.others import fit_other
from tailloss.standin.targets import fitted_targets
from tailloss.studies.replication.spread import read_other_stand_ins

OTHER_STAND_INS = STAND_IN / "other_portfolios.csv"


def test_the_generator_sees_only_fitted_cells():
    others = published_cells("kerkkonen2026").query("basis != 'fitted'")
    assert not set(others["table"] + ":" + others["cell"]) & set(fitted_targets("kerkkonen2026"))


def statistics(folder):
    files = {"pd_file": "pd_export.csv", "bond_file": "bond_export.csv"}
    assembly = build(load_config({"inputs": {k: str(folder / n) for k, n in files.items()}}))
    book = assembly.book
    others = [*sorted(folder.glob("five_year*")), folder / "sector_prices.csv"]
    sums = [pd.read_csv(path, skiprows=1, index_col=0).sum().sum() for path in others]
    risk = tl.asrf(book).value_at_risk(), (book.weight**2).sum(), book.pd.mean(), book.lgd.mean()
    return list(book.issuer), [book.total_ead, assembly.book.facts.joined_share, *risk, *sums]


def test_the_committed_files_are_what_the_generator_makes(tmp_path):
    generate(tmp_path)
    assert {p.name for p in tmp_path.iterdir()} == {
        p.name for p in STAND_IN.glob("*.csv") if p != OTHER_STAND_INS
    }
    assert all(path.read_text().startswith("Synthetic") for path in tmp_path.iterdir())
    (names, figures), (old_names, old_figures) = statistics(tmp_path), statistics(STAND_IN)
    assert names == old_names
    # On another processor the fit may stop elsewhere within the printed cells' tolerances.
    assert figures == pytest.approx(old_figures, rel=4e-3)


def test_every_other_stand_in_has_the_printed_statistics():
    books = read_other_stand_ins(OTHER_STAND_INS)
    assert list(books) == list(range(1, 11))
    assert len({book.ead[-1] for book in books.values()}) == 10
    for book in books.values():
        assert len(book) == 765
        assert tl.asrf(book).value_at_risk() == pytest.approx(0.0302, abs=1e-4)
        assert (book.weight**2).sum() == pytest.approx(0.00479, abs=1e-5)
        assert book.weight @ book.lgd == pytest.approx(0.5885, abs=1e-4)
        assert (book.sector == "Consumer Cyclicals").sum() == 142


def test_another_stand_in_is_what_its_seed_gives():
    fitted = fit_other(3)
    shipped = read_other_stand_ins(OTHER_STAND_INS)[3]
    assert list(fitted["sector"]) == list(shipped.sector)
    assert np.median(np.abs(fitted["pd"] / shipped.pd - 1)) < 0.01

import pandas as pd
import pytest

import tailloss as tl
from tailloss.assembly.exports import build
from tailloss.config.loading import load_config
from tailloss.published import published_cells
from tailloss.resources import STAND_IN
from tailloss.standin.generate import generate
from tailloss.standin.targets import fitted_targets
from tailloss.studies.replication.other_stand_ins import OTHER_STAND_INS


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
    return list(book.issuer), [book.total_ead, assembly.facts.joined_share, *risk, *sums]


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

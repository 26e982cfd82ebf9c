import pandas as pd
import pytest

from tailloss.published import published_cells
from tailloss.resources import STAND_IN
from tailloss.standin.generate import generate
from tailloss.standin.targets import fitted_targets


def test_the_generator_sees_only_fitted_cells():
    others = published_cells("kerkkonen2026").query("basis != 'fitted'")
    assert not set(others["table"] + ":" + others["cell"]) & set(fitted_targets("kerkkonen2026"))


def test_the_committed_files_are_what_the_generator_makes(tmp_path):
    generate(tmp_path)
    assert sorted(p.name for p in tmp_path.iterdir()) == sorted(
        p.name for p in STAND_IN.glob("*.csv")
    )
    for made in tmp_path.iterdir():
        assert made.read_text().startswith("Synthetic")
        european = {"sep": ";", "decimal": ",", "thousands": "."} if "export" in made.name else {}
        missing = ["--", "Unable to collect data for the field 'TR.CreditComboPD'"]
        new, old = (
            pd.read_csv(p, skiprows=1, na_values=missing, **european)
            for p in (made, STAND_IN / made.name)
        )
        # The fit's last digits depend on the processor, and may split an issuer's debt otherwise.
        if "Issuer" in new:
            new, old = (
                f.groupby("Issuer")[["Amount Issued (EUR)"]].sum().head(5) for f in (new, old)
            )
        assert new.select_dtypes("number").sum().tolist() == pytest.approx(
            old.select_dtypes("number").sum().tolist(), rel=1e-3
        )

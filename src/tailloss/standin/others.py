"""Fit the other stand-ins, with `python -m tailloss.standin.others FOLDER`."""

from pathlib import Path

import numpy as np
import pandas as pd
import typer

from tailloss.standin.generate import TITLE
from tailloss.standin.joined import fit_joined, issuer_lgd
from tailloss.standin.targets import fitted_targets
from tailloss.storage import write_text

# Fixed before any of them was fitted. None may be dropped or replaced for its results.
SEEDS = range(1, 11)


def fit_other(seed: int) -> pd.DataFrame:
    """Fit the joined issuers that `python -m tailloss.standin FOLDER --seed SEED` would export."""
    stream = np.random.default_rng(seed).spawn(1)[0]
    joined = fit_joined(fitted_targets("kerkkonen2026"), stream)
    return pd.DataFrame(
        {
            "seed": seed,
            "sector": joined["sector"].str.replace("Cyclical", "Cyclicals"),
            "ead_million": joined["ead"] / 1e6,
            "pd": joined["pd"],
            "lgd": issuer_lgd(joined),
        }
    )


def main(folder: Path) -> None:
    """Fit a portfolio for each seed, and write them to FOLDER/other_portfolios.csv."""
    portfolios = pd.concat(fit_other(seed) for seed in SEEDS)
    rows = portfolios.to_csv(index=False, float_format="%.6g", lineterminator="\n")
    write_text(folder / "other_portfolios.csv", f"{TITLE}\n{rows}")


if __name__ == "__main__":
    typer.run(main)

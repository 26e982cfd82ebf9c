"""The portfolios that the stand-in's generator fits from other seeds."""

from pathlib import Path

import pandas as pd

from tailloss.core.portfolio import Portfolio


def read_other_stand_ins(path: Path) -> dict[int, Portfolio]:
    """Read what `tailloss.standin.others` wrote, by seed."""
    rows = pd.read_csv(path, skiprows=1)
    return {
        int(seed): Portfolio(
            issuer=issuers.index.map("Issuer {}".format).to_numpy(dtype=object),
            sector=issuers["sector"].to_numpy(dtype=object),
            ead=1e6 * issuers["ead_million"].to_numpy(),
            pd=issuers["pd"].to_numpy(),
            lgd=issuers["lgd"].to_numpy(),
        )
        for seed, issuers in rows.groupby("seed")
    }

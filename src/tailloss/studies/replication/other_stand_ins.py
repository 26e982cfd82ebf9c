"""The portfolios that the stand-in's generator fits from other seeds."""

import pandas as pd

from tailloss.core.portfolio import Portfolio
from tailloss.resources import STAND_IN

OTHER_STAND_INS = STAND_IN / "other_portfolios.csv"


def other_stand_ins() -> dict[int, Portfolio]:
    """Read the shipped portfolios, by seed."""
    rows = pd.read_csv(OTHER_STAND_INS, skiprows=1)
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

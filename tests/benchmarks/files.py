"""Reading and matching at scale."""

import tempfile
from pathlib import Path

import numpy as np

from tests.benchmarks.timing import apart, show

HEADER = (
    "Issuer;Ticker;Coupon;Maturity;Issue Date;ISIN;Preferred RIC;Principal Currency;Issuer Type;"
    "Country of Incorporation;Instrument Type;Amount Issued (EUR);Bond Grade;Sector;Seniority\n"
)
READING = """
from tailloss.assembly.exports import build, ingest
from tailloss.config.loading import load_config
config = load_config({{"inputs": {{"pd_file": {0!r}, "bond_file": {1!r}}}}})
"""
HOLDINGS = """
import warnings
from tailloss import read_portfolio
warnings.simplefilter("ignore")
"""
MATCHING = (
    "from tailloss import match_names\nfrom tests.benchmarks.files import names\nleft, right = "
    "names({0}, 0), names({0}, 1)"
)


def names(count, side):
    """A third of the two sides is equal, a third respelt and a third different."""
    syllables = np.array([a + b for a in "bdfgklmnprstvz" for b in ("a", "el", "ir", "o", "un")])
    stems = ["".join(row) for row in np.random.default_rng(0).choice(syllables, (count, 4))]
    forms = [["{} Energy Inc"] * 3, ["{} Energy Inc", "The {} Energy, Inc. /DE/", "{}x Energy Co"]]
    return [forms[side][i % 3].format(stem.title()) for i, stem in enumerate(stems)]


def write_exports(folder, rows):
    issuers = [names(rows // 20, side) for side in (0, 1)]
    (folder / "pd.csv").write_text(
        "Name;PD (%)\n" + "".join(f"{name};0,15\n" for name in issuers[0])
    )
    with (folder / "bonds.csv").open("w") as file:
        file.write(HEADER)
        for i in range(rows):
            file.write(
                f"{issuers[1][i // 20]};T{i // 20};4,25;"
                f"{i % 28 + 1}.{i % 12 + 1}.{2027 + i % 30};1.2.2020;"
                f"US{i + 1:010d};R{i}=;USD;Corporate;United "
                f"States;Note;{i % 997 + 1}.{i % 1000:03d}.000,50;"
                "Investment Grade;Energy;Senior Unsecured\n"
            )
    return str(folder / "pd.csv"), str(folder / "bonds.csv")


def write_subtotals(path, count):
    """Two bonds and their subtotal, `count` times."""
    groups = (
        f"{name},{i + 1},0.01\n{name},{i + 2},0.01\nSubtotal,{2 * i + 3},\n"
        for i, name in enumerate(names(count, 0))
    )
    path.write_text("Issuer,Exposure,PD\n" + "".join(groups))
    return str(path)


def subtotals():
    with tempfile.TemporaryDirectory() as folder:
        paths = [write_subtotals(Path(folder, f"{n}.csv"), n) for n in (2000, 20_000)]
        small, large = (apart(HOLDINGS, f"read_portfolio({path!r})")[0] for path in paths)
    show("Holdings with 20,000 subtotal rows", f"{large:.1f} s")
    show("  against a tenth of the rows", f"{large / small:.1f}x", "12x at most")


def main():
    subtotals()
    small, large = (
        apart(MATCHING.format(n), "match_names(left, right)")[0] for n in (5000, 50_000)
    )
    show("50,000 names against 50,000", f"{large:.1f} s", "60 s")
    show("  against a tenth of the names", f"{large / small:.1f}x", "12x at most")
    with tempfile.TemporaryDirectory() as folder:
        found = {}
        for rows in (100_000, 1_000_000):
            setup = READING.format(*write_exports(Path(folder), rows))
            found[rows] = {step: apart(setup, f"{step}(config)") for step in ("ingest", "build")}
    for step, name in (("ingest", "read"), ("build", "read, matched and aggregated")):
        seconds, memory = found[1_000_000][step]
        show(f"A million bond rows, {name}", f"{seconds:.0f} s, {memory:.2f} GB", "1.5 GB")
        show(
            "  against a tenth of the rows",
            f"{seconds / found[100_000][step][0]:.1f}x",
            "12x at most",
        )

"""Reading and matching at scale."""

import tempfile
from pathlib import Path

import numpy as np
from stdnum import isin

from tests.benchmarks.timing import apart, show

HEADER = (
    "Issuer;Ticker;Coupon;Maturity;Issue Date;ISIN;Preferred RIC;Principal Currency;Issuer Type;"
    "Country of Incorporation;Instrument Type;Amount Issued (EUR);Bond Grade;Sector;Seniority\n"
)
READING = """
from tailloss.inputs.holdings.exports import build, ingest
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


def write_holdings(path, rows):
    """Twenty bonds an issuer, each with a valid ISIN."""
    issuers = names(rows // 20, 0)
    with path.open("w") as file:
        file.write("Issuer,ISIN,Sector,Exposure,Rating,Seniority,Currency,Maturity,Coupon\n")
        for i in range(rows):
            code = f"US{100_000 + i // 20 * 7:06d}{i % 20:02d}0"
            file.write(
                f"{issuers[i // 20]},{code}{isin.calc_check_digit(code)},S{i // 20 % 11},"
                f"{i % 997 + 1}000,BBB,Senior Unsecured,USD,{i % 28 + 1}.5,4.25\n"
            )
    return str(path)


def holdings(sizes=(100_000, 1_000_000)):
    with tempfile.TemporaryDirectory() as folder:
        paths = [write_holdings(Path(folder, f"{n}.csv"), n) for n in sizes]
        small, large = (apart(HOLDINGS, f"read_portfolio({path!r})") for path in paths)
    show(f"{sizes[1]:,} holdings with ISINs", f"{large[0]:.0f} s, {large[1]:.2f} GB", "1.5 GB")
    show("  against a tenth of the rows", f"{large[0] / small[0]:.1f}x", "12x at most")


def subtotals():
    with tempfile.TemporaryDirectory() as folder:
        paths = [write_subtotals(Path(folder, f"{n}.csv"), n) for n in (2000, 20_000)]
        small, large = (apart(HOLDINGS, f"read_portfolio({path!r})")[0] for path in paths)
    show("Holdings with 20,000 subtotal rows", f"{large:.1f} s")
    show("  against a tenth of the rows", f"{large / small:.1f}x", "12x at most")


def main():
    subtotals()
    holdings()
    small, large = (
        apart(MATCHING.format(n), "match_names(left, right)")[0] for n in (5000, 50_000)
    )
    show("50,000 names against 50,000", f"{large:.1f} s", "60 s")
    show("  against a tenth of the names", f"{large / small:.1f}x", "12x at most")
    exports()


def exports(sizes=(100_000, 1_000_000)):
    with tempfile.TemporaryDirectory() as folder:
        found = {}
        for rows in sizes:
            setup = READING.format(*write_exports(Path(folder), rows))
            found[rows] = {step: apart(setup, f"{step}(config)") for step in ("ingest", "build")}
    for step, name in (("ingest", "read"), ("build", "read, matched and aggregated")):
        seconds, memory = found[sizes[1]][step]
        show(f"{sizes[1]:,} bond rows, {name}", f"{seconds:.0f} s, {memory:.2f} GB", "1.5 GB")
        show(
            "  against a tenth of the rows",
            f"{seconds / found[sizes[0]][step][0]:.1f}x",
            "12x at most",
        )

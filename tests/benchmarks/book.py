"""The CPU time of `tailloss run book` on 3,000 bonds, against a default-only `tailloss risk`."""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from tailloss.core.ratings import SCALE
from tests.benchmarks.timing import show
from tests.benchmarks.workflow import ROOT, timed_run


def bonds(count, issuers):
    rng = np.random.default_rng(0)
    issuer = np.arange(count) % issuers
    return pd.DataFrame(
        {
            "Issuer": [f"Company {number} Inc" for number in issuer],
            "Sector": [f"Sector {number % 11}" for number in issuer],
            "Country": rng.choice(["DE", "FR", "US", "NL", "IT"], issuers)[issuer],
            "Rating": rng.choice(SCALE[2:14], issuers)[issuer],
            "Seniority": "Senior Unsecured",
            "Par Value": rng.lognormal(14, 1, count).round(),
            "Coupon": rng.uniform(1, 7, count).round(3),
            "Maturity": rng.uniform(0.5, 20, count).round(2),
        }
    )


def write_books(folder, count, issuers):
    """Write a book, an earlier one that differs from it in every respect, and a benchmark."""
    book = bonds(count, issuers)
    previous = book.iloc[count // 10 :].copy()
    previous.loc[previous["Sector"] == "Sector 1", "Rating"] = "A"
    previous.loc[previous["Sector"] == "Sector 2", "Seniority"] = "Senior Secured"
    benchmark = book.assign(**{"Par Value": 1e6})
    for name, frame in {"book": book, "previous": previous, "benchmark": benchmark}.items():
        frame.to_csv(folder / f"{name}.csv", index=False)


def risk_seconds(book):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-m", "tailloss", "risk", book]
    subprocess.run(command, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_books(folder, 3000, 1000)
        book = ["book", "--portfolio", folder / "book.csv"]
        others = ["--previous", folder / "previous.csv", "--benchmark", folder / "benchmark.csv"]
        timed_run(ROOT, folder / "compiled", *book)
        risk = np.median([risk_seconds(folder / "book.csv") for _ in range(3)])
        show("tailloss risk, 3,000 bonds of 1,000 issuers", f"{risk:.1f} s")
        for job, flags in {"alone": [], "with a previous book and a benchmark": others}.items():
            took = timed_run(ROOT, folder / job, *book, *flags).cpu
            show(f"run book, {job}", f"{took:.1f} s, {took / risk:.1f}x", "15x")

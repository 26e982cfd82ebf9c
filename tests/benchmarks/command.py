"""How long the warm command takes, against what any program with pandas must pay."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.job import benchmark_book
from tests.benchmarks.timing import seconds, show


def wall(*arguments):
    command = [sys.executable, *map(str, arguments)]
    return seconds(
        lambda: subprocess.run(command, check=True, capture_output=True), clock=time.perf_counter
    )


def main():
    floor = wall("-c", "import pandas")
    with tempfile.TemporaryDirectory() as folder:
        benchmark_book(1000).to_frame().to_csv(book := Path(folder, "book.csv"), index=False)
        for name, arguments in {
            "--help": ["--help"],
            "risk, 1,000 issuers": ["risk", book],
            "risk, 1,000 issuers, t-copula with sectors": [
                "risk",
                book,
                "--nu",
                5,
                "--global-share",
                0.5,
            ],
        }.items():
            took = wall("-m", "tailloss", *arguments)
            show(f"tailloss {name}, against importing pandas", f"{took:.2f} s, {took / floor:.1f}x")

"""Other packages on the same job. uv gives each an environment of its own."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import tailloss as tl
from tests.benchmarks.engines import BOOK, baseline_cost
from tests.benchmarks.job import MODELS, RHO
from tests.benchmarks.timing import SCENARIOS, baseline_seconds, seconds, show


def peer(package, job):
    with tempfile.TemporaryDirectory() as folder:
        np.savez(
            book := Path(folder, "book.npz"), weight=BOOK.weight, pd=BOOK.pd, lgd=BOOK.lgd, rho=RHO
        )
        uv = [
            sys.executable,
            "-m",
            "uv",
            "run",
            "--quiet",
            "--isolated",
            "--no-project",
            "--with",
            package,
        ]
        script = Path(__file__).with_name("peer_jobs.py")
        return json.loads(
            subprocess.check_output([*uv, script, job, book], cwd=folder).splitlines()[-1]
        )


def main():
    baseline = baseline_seconds("one factor") / SCENARIOS
    model = MODELS["one factor"]
    for package in ("creditriskengine==0.31.0", "riskvalidation==1.0.1"):
        found = peer(package, package.partition("=")[0])
        show(f"{package}: plain scenarios a second", f"{baseline / found['seconds']:.1f}x")
    show(
        f"{package}: efficiency, one factor", f"{baseline_cost('one factor') / found['cost']:.0f}x"
    )
    found = peer("financepy==1.1.2", "financepy")
    loss = tl.exact(BOOK, model)
    ours = seconds(lambda: tl.exact(BOOK, model).value_at_risk())
    show("exact against financepy==1.1.2", f"{found['seconds'] / ours:.0f}x", "3x")
    simulated = tl.simulate(BOOK, model, scenarios=16_000_000)
    show("VaR by exact, %", f"{100 * loss.value_at_risk():.4f}", "within 0.002")
    show("VaR by financepy, %", f"{100 * found['var']:.4f}")
    show(
        "VaR by 16 million scenarios, %",
        f"{100 * simulated.value_at_risk():.4f} ± {100 * simulated.value_at_risk_error():.4f}",
    )

"""The CPU time of a sweep, beside that of the same calls in one process."""

import tempfile
import warnings
from itertools import product
from pathlib import Path

import yaml

import tailloss as tl
from tests.benchmarks.timing import seconds, show
from tests.benchmarks.workflow import ROOT, timed_run
from tests.files import write

VARY = {"nu": [3, 5, 10, 20, 30], "rho": [0.1, 0.15, 0.2, 0.25]}


def cost_of(project, vary):
    settings = {"sweeps": {"points": {"case": {"global_share": 0.5}, "vary": vary}}}
    write(project / "config/config.yaml", yaml.safe_dump(settings))
    return timed_run(ROOT, project, "sweeps").cpu


def main():
    warnings.simplefilter("ignore", UserWarning)
    with tempfile.TemporaryDirectory() as name:
        project = Path(name)
        cost_of(project, {"nu": [4]})  # makes the portfolio, and compiles
        start = cost_of(project, {"top": [2]})
        whole = cost_of(project, VARY)
        book = tl.read_portfolio(project / "results/intermediate/portfolio.parquet")
    models = [tl.Model(global_share=0.5, nu=nu, rho=rho) for nu, rho in product(*VARY.values())]
    calls = seconds(lambda: [tl.risk(book, model).es for model in models], repeats=1)
    show("20 calls of tl.risk in one process", f"{calls:.1f} s")
    show("the start of a run: a sweep of one point on two issuers", f"{start:.1f} s")
    show("a sweep of the 20 points", f"{whole:.1f} s")
    show(
        "less the start, against the calls",
        f"{(whole - start) / calls:.2f}x",
        "2x or less",
    )

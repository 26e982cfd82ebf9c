"""The tables of a run, its stored portfolio and the library give one answer."""

import pandas as pd
import pytest

import tailloss as tl
from tests.files import write
from tests.runs import configure, run

MATRIX = ",A,BBB,BB,D\nA,.95,.04,.005,.005\nBBB,.05,.88,.05,.02\nBB,.01,.09,.82,.08\n"
HOLDINGS = """issuer,ead,rating,lgd,sector
Orvane Corp,30,BBB,0.5,Energy
Orvane Corp,20,BBB,0.5,Energy
Telmarix Inc,40,A,0.5,Banks
Quenby LLC,10,BB,0.5,Banks
"""


def test_every_table_of_a_run_takes_the_users_matrix(tmp_path):
    holdings = write(tmp_path / "data/raw/book.csv", HOLDINGS)
    matrix = write(tmp_path / "data/raw/matrix.csv", MATRIX)
    configure(tmp_path, {"inputs": {"portfolio": str(holdings), "transitions": str(matrix)}})
    run(tmp_path, "table_05", "table_06", "table_07")
    tables = tmp_path / "results/kerkkonen2026/tables"
    asrf, concentration, dependence = (
        pd.read_csv(tables / f"table_0{number}.csv").iloc[0] for number in (5, 6, 7)
    )
    model = tl.Model(transitions=pd.read_csv(matrix, index_col=0))
    for source in (holdings, tmp_path / "results/intermediate/portfolio.parquet"):
        result = tl.risk(tl.read_portfolio(source), model)
        assert result.el == pytest.approx(0.5 * (0.5 * 0.02 + 0.4 * 0.005 + 0.1 * 0.08))
        in_tables = [
            *asrf[["el_percent", "var_percent"]],
            concentration["asrf_var_percent"],
            *dependence[["exact_var_percent", "exact_es_percent"]],
        ]
        figures = [result.el, result.asrf_var, result.asrf_var, result.var, result.es]
        assert in_tables == pytest.approx([100 * figure for figure in figures])

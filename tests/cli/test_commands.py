import json
import subprocess
import sys

import pandas as pd
import pytest

import tailloss as tl
from tailloss.config.loading import default_config, load_config, read_layer
from tests.files import write

BOOK = "issuer,sector,ead,pd\n[bold]A,Energy,600,0.01\nB,Technology,400,0.02\n"
PDS = "Name;PD (%)\nAcme Inc;1,5\nThe Bolt Co;2\n"
BONDS = "Issuer,Title,Par Value\nACME CORP,x,300\nBolt Co,Acme,100\n"


@pytest.fixture(autouse=True)
def files(tmp_path):
    for name, text in {"book": BOOK, "pds": PDS, "bonds": BONDS}.items():
        write(tmp_path / f"{name}.csv", text)


def test_risk_as_json_is_what_the_library_gives(command):
    found, loss = (
        json.loads(command("risk book.csv --json --alpha 0.99").out),
        tl.exact(tl.read_portfolio("book.csv")),
    )
    assert (found["method"], found["issuers"], found["total_ead"], found["var_std_error"]) == (
        "exact",
        2,
        1000,
        0,
    )
    assert (found["var"], found["es"]) == (loss.value_at_risk(0.99), loss.expected_shortfall(0.99))
    assert found["ul"] == pytest.approx(found["var"] - 0.0084)


def test_risk_simulates_what_it_must_and_says_what_var_is(command):
    shown = command(
        "risk book.csv --nu 4 --global-share 0.5 --method simulation --scenarios 5000 "
        "--contributions parts.csv"
    ).out
    for words in (
        "t-copula",
        "5,000 scenarios",
        "Standard error",
        "History is too short",
        "100.0% on a fallback LGD",
    ):
        assert words in shown
    assert f"{100 * pd.read_csv('parts.csv')['es'].sum():.3f}%" in shown


def test_risk_takes_a_matrix(command, tmp_path):
    write(tmp_path / "matrix.csv", "sector,Energy,Technology\nEnergy,1,0.2\nTechnology,0.2,1\n")
    assert (
        "given correlations"
        in command("risk book.csv --sector-correlation matrix.csv --scenarios 2000").out
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("risk none.csv", "none.csv does not exist"),
        ("risk book.csv --rho 1", "rho must be"),
        ("risk book.csv --rho high", "--rho must be"),
        ("risk book.csv --alpha 99.9", "alpha"),
        ("risk book.csv --nu 5 --method asrf", "Use simulate"),
        ("risk book.csv --contributions book.csv", "also an input"),
        ("risk book.csv --contributions parts.txt", "must end in"),
        ("risk book.csv --column ead", "FIELD=HEADER"),
        ("risk book.csv --decimal dot", "'point' or 'comma'"),
        ("build --pd-file pds.csv", "both exports"),
        (
            "build --pd-file pds.csv --bond-file bonds.csv --output a.csv --review book.csv/b.csv",
            "cannot be written",
        ),
        ("compare . .", "no results"),
        ("run --cores 0", "--cores"),
    ],
)
def test_bad_input_is_status_2_and_leaves_nothing(command, tmp_path, line, message):
    shown = command(line, status=2)
    assert (message in shown.err, shown.out) == (True, "")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["bonds.csv", "book.csv", "pds.csv"]


def test_build(command):
    exports = "build --pd-file pds.csv --bond-file bonds.csv"
    shown = command(f"{exports} --review review.xlsx --excluded out.csv")
    assert shown.out.splitlines() == [
        "issuer,sector,ead,weight,pd,lgd,"
        "currency,amount_basis,covered_share,joined_share,fallback_share",
        "Acme Inc,,300.0,1.0,0.015,0.6,,par,0.75,0.75,1.0",
    ]
    assert "+1 issuers" in shown.err
    assert pd.read_excel("review.xlsx", engine="calamine")["pd_issuer"].tolist() == ["The Bolt Co"]
    assert pd.read_csv("out.csv")["row"].tolist() == [3, 3]
    command(f"{exports} --matching improved --output book.parquet")
    assert tl.read_portfolio("book.parquet").total_ead == 400
    assert ",100.0," in command(f"{exports} --column bond_file:issuer=Title").out


def test_init_writes_the_defaults_commented_out(command, tmp_path):
    command("init project")
    config = tmp_path / "project/config/config.yaml"
    assert (read_layer(config), list((tmp_path / "project/data/raw").iterdir())) == ({}, [])
    lines = config.read_text("utf-8").partition("\n\n")[2].splitlines()
    assert (
        load_config(read_layer(write(tmp_path / "all.yaml", "\n".join(line[2:] for line in lines))))
        == default_config()
    )
    assert "already exists" in command("init project", status=2).err


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "tailloss", "risk", "--help"],
        capture_output=True,
        text=True,
    )
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "numba", "snakemake", "scipy"}

"""A user's files go through the same rules, and never mix with the stand-in."""

import shutil

import pandas as pd
import pytest

from tailloss.cli.main import main
from tests.files import AWKWARD_NAMES, write
from tests.runs import configure, run, texts


def table(project, name):
    return pd.read_csv(project / f"results/kerkkonen2026/tables/{name}.csv")


@pytest.fixture
def own(holdings_run, tmp_path):
    return shutil.copytree(holdings_run, tmp_path / "own")


def test_holdings(holdings_run):
    results = holdings_run / "results"
    cases = table(holdings_run, "table_07").set_index("case")
    assert cases.loc["sector_pc1", "note"].startswith("not computed: no prices were given")
    assert cases.loc["stress", "es_percent"] > cases.loc["one_factor", "es_percent"]
    assert set(pd.read_parquet(results / "intermediate/portfolio.parquet")["issuer"]) == set(
        AWKWARD_NAMES
    )
    assert not (results / "replication").exists()
    assert not list(results.rglob("match_*"))
    assert not any(b"stand-in" in text for text in texts(holdings_run).values())


def test_bad_input_shows_its_message_and_loses_no_table(own):
    before = texts(own)
    write(own / "data/raw/book.csv", "issuer,ead,pd\nA,-1,0.1\n")
    shown = run(own, status=2)
    assert shown.splitlines()[-1].startswith("Error: book.csv, row 2: the amount -1 is negative")
    assert "Traceback" not in shown
    assert texts(own) == before
    assert (own / "results/intermediate/portfolio.parquet").exists()
    assert "table_07.csv" in (own / "results/OUT_OF_DATE.txt").read_text()


def test_the_stand_in_does_not_replace_a_users_results_unasked(own):
    configure(own)
    assert "no inputs" in run(own, status=2)
    configure(own, {"stand_in": True})
    assert "--overwrite" in run(own, status=2)
    assert "--overwrite" in run(own, "--", "--delete-all-output", status=2)
    assert list(own.glob("results/**/table_07*"))
    run(own, "pca", "--overwrite")
    assert not list(own.glob("results/**/table_07*"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--pd-file", __file__], "give --bond-file"),
        (["--portfolio", "absent.csv"], "absent.csv does not exist"),
        (["ingest", "--", "--config", f"inputs={{previous: {__file__}}}"], "needs a portfolio"),
        (
            ["--", "--config", "cases={dependence: {a: {loss: migration, spreads: x.csv}}}"],
            "a.spreads: x.csv does",
        ),
        (["table_99"], "No rule to produce table_99"),
        (["--", "--config", "bootstrap={replicats: 3}"], "Did you mean replicates"),
    ],
)
def test_refusals(tmp_path, arguments, message):
    shown = run(tmp_path, *arguments, status=2)
    assert (message in shown, "Traceback" in shown) == (True, False)


def test_compare_finds_a_trade(own, holdings_run, capsys):
    with (own / "data/raw/book.csv").open("a") as book:
        book.write("Newcomer Inc,Shipping,50000,0.05\n")
    run(own, "aggregate")
    with pytest.raises(SystemExit, match="0"):
        main(["compare", str(holdings_run), str(own)])
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "Exposure 29,000.00 79,000.00 +50,000.00" in lines
    for title, first in (
        ("issuers", "Newcomer Inc +50,000.00"),
        ("sectors", "Shipping +50,000.00"),
    ):
        assert lines[lines.index(f"The {title} whose part of ES moved most") + 4].startswith(first)


def test_five_year_pds_alone_run_their_own_study(tmp_path):
    write(tmp_path / "cds.csv", "PD (%)\n0\n2\n4,9009950100\n9\n40\n".replace(",", "."))
    configure(tmp_path, {"studies": [], "inputs": {"five_year_pds": "cds.csv"}})
    run(tmp_path)
    quantiles = pd.read_csv(tmp_path / "results/kerkkonen2024/tables/table_03.csv")
    assert quantiles["pd_percent"][2] == pytest.approx(1)
    assert not (tmp_path / "results/kerkkonen2026").exists()


def test_real_exports_and_prices(tmp_path, outside):
    configure(
        tmp_path, {"cases": {"dependence": {"price_matrix": {"sector_correlation": "prices"}}}}
    )
    files = {
        "--pd-file": "issuer_ratings",
        "--bond-file": "fund_holdings",
        "--prices": "sector_etf_weekly_prices",
    }
    run(
        tmp_path,
        "scorecard",
        "description_tables",
        *(part for flag, name in files.items() for part in (flag, outside(f"data/{name}.csv"))),
    )
    assert table(tmp_path, "table_05")["var_percent"][0] == pytest.approx(3.6624, abs=5e-5)
    assert table(tmp_path, "pca")["cumulative_percent"][:3].round(1).tolist() == [67.8, 76.4, 84.1]
    scorecard = pd.read_csv(tmp_path / "results/replication/scorecard.csv")
    assert (set(scorecard["data"]), scorecard["basis"].count()) == ({"user"}, 0)

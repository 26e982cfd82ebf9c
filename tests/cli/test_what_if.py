"""The commands what-if and compare."""

import json

import pytest

from tests.files import write

HEADER = "Issuer,Sector,Rating,Par Value,Coupon,Maturity,LGD\n"
ACME = "[bold]Acme,Energy,BBB,600,5,3,0.5\n"
BOLT = "Bolt,Food,BB,400,6,5,0.5\n"
FILES = {
    "book": HEADER + ACME + BOLT,
    "sold": HEADER + ACME + BOLT.replace("400", "100"),
    "fallen": HEADER + ACME.replace("BBB", "BB+") + BOLT,
    "valued": HEADER.replace("Par Value", "Market Value") + ACME + BOLT,
    "trades": "Issuer,Par Value\nBolt,-300\n",
    "too_much": "Issuer,Par Value\nBolt,-401\n",
}


@pytest.fixture(autouse=True)
def files(tmp_path):
    for name, text in FILES.items():
        write(tmp_path / f"{name}.csv", text)


def lines(shown):
    return [" ".join(line.split()) for line in shown.out.splitlines()]


@pytest.mark.parametrize(
    ("question", "written"),
    [
        ("--trades trades.csv", "sold"),
        ("--where sector=Energy --where rating=BBB* --where Rating=BB --notches 2", "fallen"),
    ],
)
def test_before_and_after_are_what_risk_gives(command, question, written):
    flags = "--json --alpha 0.99 --rho 0.3"
    answer = json.loads(command(f"what-if book.csv {question} {flags}").out)
    before = json.loads(command(f"risk book.csv {flags}").out)
    after = json.loads(command(f"risk {written}.csv {flags}").out)
    assert (answer["before"], answer["after"]) == (before, after)
    compared = json.loads(command(f"compare book.csv {written}.csv {flags}").out)
    for measure in ("el", "var", "es"):
        change = after[measure] * after["total_ead"] - before[measure] * 1000
        assert [answer[f"{measure}_change"], compared[f"{measure}_change"]] == pytest.approx(
            [change] * 2
        )
    assert list(compared["es_attribution"]) == [
        "size",
        "composition",
        "credit_quality",
        "lgd",
        "market",
    ]
    assert sum(compared["es_attribution"].values()) == pytest.approx(change)
    assert (answer["immediate_loss"] > 0) == (written == "fallen")


def test_the_immediate_loss_takes_the_users_curves_under_any_loss(command, tmp_path):
    spreads = [
        ["Rating", "5Y (bp)"],
        *([r, 200] for r in ("AAA", "AA", "A", "BBB", "BB", "B", "CCC")),
    ]
    write(tmp_path / "spreads.csv", spreads)
    line = (
        "what-if book.csv --where issuer=*Acme --spread-bp 100 --spreads spreads.csv --base-rate 3%"
    )
    # At 5% the bond is at par. At 6% it is worth 600 (1 - 0.01 x 2.673012).
    assert json.loads(command(f"{line} --json").out)["immediate_loss"] == pytest.approx(16.03807)
    assert "Immediate loss 16.04" in lines(command(line))


def test_a_past_year_is_shown_as_its_loss(command):
    answer = json.loads(command("what-if book.csv --year 2009 --json").out)
    assert answer["year_loss"] == 1000 * answer["after"]["el"] > 2000 * answer["before"]["el"]
    assert (answer["year"], answer["es_change"], answer["after"]["asrf_var"]) == (2009, None, None)
    shown = command("what-if book.csv --year 2009")
    loss = answer["year_loss"]
    assert f"Expected loss in such a year {loss / 10:.3f}% {loss:.2f}" in lines(shown)
    assert "ESMA" in shown.err


def test_compare_shows_names_as_text_and_warns_of_two_bases(command):
    shown = command("compare book.csv fallen.csv --alpha 0.99")
    assert {"Size +0.00", "Exposure 1,000.00 1,000.00 +0.00"} <= set(lines(shown))
    assert any(line.startswith("[bold]Acme +0.00") for line in lines(shown))
    assert "Warning" not in shown.err
    assert "different bases, par and market value" in command("compare book.csv valued.csv").err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("what-if book.csv", "nothing to try"),
        ("what-if book.csv --trades too_much.csv", "too_much.csv, row 2: it sells 401.00 of Bolt"),
        ("what-if book.csv --where sector --notches 1", "COLUMN=VALUE"),
        ("what-if book.csv --where sector=Oil --notches 1", "No row has sector=Oil"),
        ("what-if book.csv --trades trades.csv --base-rate 3%", "no effect"),
        ("compare book.csv sold.csv --method simulation --variance 1", "goes with"),
        ("compare book.csv nowhere", "nowhere does not exist"),
    ],
)
def test_bad_input_is_status_2_and_no_output(command, line, message):
    shown = command(line, status=2)
    assert message in shown.err
    assert not shown.out

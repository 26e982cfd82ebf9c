"""What a person sees: the result, the account, the notes that matter, and progress."""

import json
import sys

import pytest

from tests.files import write

FUND = """Issuer,Par Value,Currency,Rating,Maturity,Coupon (%),Price,Instrument Type,Desk
Acme Inc,30,USD,,5,5,99,Bond,1
ACME INC.,30,USD,,7,5,98,Bond,1
Bolt,38,USD,A,4,3,104,Bond,2
Cask,2,USD,,4,7,40,Bond,2
Dune,1,USD,,,,,Equity,2
"""
LINE = "risk fund.csv --unrated BBB --loss migration"


@pytest.fixture(autouse=True)
def fund(tmp_path):
    write(tmp_path / "fund.csv", FUND)


def test_the_weightiest_note_comes_first_and_no_note_goes_unnamed(command):
    notes = json.loads(command(f"{LINE} --json").out)["notes"]
    brief = command(LINE).err.partition("matters most first:\n")[2]
    *in_full, lesser = brief.splitlines()
    assert len(in_full) <= 5 < len(notes)
    assert in_full[0].startswith("  1. Unrated bonds take an assumed rating")
    assert "count as CCC" in brief  # though they are only 2% of the fund
    assert "merged 60.0%" in lesser
    assert all(n["text"] in brief or n["key"].replace("_", " ") in lesser for n in notes)
    everything = command(f"{LINE} --notes").err
    assert all(note["text"] in everything for note in notes)


def test_progress_shows_on_a_terminal_and_leaves_the_output_alone(command, monkeypatch):
    line = "risk fund.csv --unrated BBB --method simulation --scenarios 40000 --json"
    piped = command(line)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    watched = command(line)
    assert watched.out == piped.out
    for step in ("Reading the holdings", "Simulating"):
        assert (step in watched.err, step in piped.err) == (True, False)

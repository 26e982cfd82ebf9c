import pandas as pd
import pytest

import tailloss as tl


def joins(left, right, method="improved"):
    return bool(tl.match_names([left], [right], method)["accepted"].any())


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("Société Orvane S.A.", "SOCIETE ORVANE SA"),
        ("The Belgrath Co", "Belgrath Company (The)"),
        ("BELGRATH CO/THE", "Belgrath Co"),
        ("Hale & Dunne, Inc.", "Hale and Dunne Inc"),
        ("Torv Pipeline, L.P.", "Torv Pipeline LP"),
        ("Kelm Intl Hldgs Inc", "Kelm International Holdings, Inc."),
        ("Zelda Bancorp /DE/", "Zelda Bancorp"),
        ("Orbik Corp MTN 144A", "Orbik Corporation"),
        ("Orbik Corp 4.25% 2031", "Orbik Corporation"),
        ("FALUKARD COMMUNICATIONS I", "Falukard Communications Inc"),
        ("Falukard Aerospace Manufacturing Inc", "Falukard Aerospace Manuf"),
        ("O'Marr's Foods", "OMarrs Foods Inc"),
        ("Nelvane", "Nelvane Holdings, Inc."),
        ("Quelm Technolgies Inc", "Quelm Technologies Inc"),
        ("Norsk Dalv A/S", "Norsk Dalv AS"),
    ],
)
def test_one_company(left, right):
    assert joins(left, right)
    assert joins(right, left)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("Orvane Income Fund II", "Orvane Income Fund III"),
        ("Orvane Municipal Income Fund", "Orvane Municipal Income Fund 2"),
        ("Belgrath Systems Inc", "Belgrate Systems Inc"),
        ("Zelda Bancorp /OH/", "Zelda Bancorp /IN/"),
        ("Kelm Corp", "Kelm plc"),
        ("Nelvane Inc", "Nelvane Holdings Inc"),
        ("Co Dunne Inc", "Dunne Inc"),
        ("Inc", "Corp."),
        ("---", "???"),
    ],
)
def test_two_companies(left, right):
    assert not joins(left, right)
    assert not joins(right, left)


def test_a_name_that_fits_two_companies_joins_neither():
    found = tl.match_names(["Kelm", "KELM PLC", None, "Xyz"], ["Kelm Ltd", "Kelm plc"])
    assert found["accepted"].tolist() == [False, True, False]
    assert found["right"][1] == "Kelm plc"
    assert pd.isna(found["right"][2])


def test_the_thesis_method_is_its_key_alone():
    assert joins("Kelm Corp", "KELM, plc", "thesis")
    assert not joins("The Kelm Corp", "Kelm Corp", "thesis")
    assert tl.match_names([], [], "thesis").columns.tolist() == [
        "left",
        "right",
        "score",
        "accepted",
    ]
    with pytest.raises(tl.InputError, match="method"):
        tl.match_names([], [], "fuzzy")


@pytest.mark.parametrize(("method", "found", "false"), [("improved", 0.97, 3), ("thesis", 0.91, 3)])
def test_real_names(outside, method, found, false):
    pairs = pd.read_csv(outside("data/name_pairs.csv"), keep_default_na=False)
    matches = tl.match_names(pairs["left"], pairs["right"], method).query("accepted")
    joined = pairs.merge(matches, how="left")["accepted"].notna()
    assert joined[pairs["same"] == 1].mean() >= found
    assert joined[pairs["same"] == 0].sum() <= false

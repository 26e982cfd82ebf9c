import pandas as pd
import pytest

from tailloss.inputs.matching.parsing import thesis_keys

SUFFIXES = ["INC", "CORP", "CO", "LP"]


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("Varnell Foods, Inc.", "VARNELL FOODS"),
        ("  Varnell   Co  of Ohio Corp ", "VARNELL OF OHIO"),
        ("Corpus Incline Co", "CORPUS INCLINE"),
        ("B&Q_7 Inc", "B Q 7"),
        ("Varnell L.P.", "VARNELL L P"),
        ("Varnell Co/The", "VARNELL THE"),
        ("Pöyrylä Oyj", "PÖYRYLÄ OYJ"),
        ("Po\u0308yryla\u0308 Oyj", "PÖYRYLÄ OYJ"),
        ("青空製作所", "青空製作所"),
        ("किरण", "किरण"),
        ("NA", "NA"),
    ],
)
def test_key(name, key):
    assert thesis_keys(pd.Series([name]), SUFFIXES).tolist() == [key]


def test_an_empty_key_is_missing_and_the_index_is_kept():
    keys = thesis_keys(pd.Series(["Inc.", "--", None, "", "Varnell"], [9, 7, 7, 3, 1]), SUFFIXES)
    assert keys.isna().tolist() == [True, True, True, True, False]
    assert keys.index.tolist() == [9, 7, 7, 3, 1]


@pytest.mark.parametrize("names", [[], [None]])
def test_no_names(names):
    assert thesis_keys(pd.Series(names, dtype="str"), SUFFIXES).isna().sum() == len(names)


@pytest.mark.parametrize(("suffixes", "key"), [(["l.p.", "."], "VARNELL"), ([], "VARNELL L P")])
def test_suffixes_are_read_like_names(suffixes, key):
    assert thesis_keys(pd.Series(["Varnell L.P."]), suffixes).tolist() == [key]

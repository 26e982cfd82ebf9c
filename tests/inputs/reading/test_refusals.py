"""What cannot be read safely is refused, with the cause and the setting that settles it."""

import contextlib
import io

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tailloss as tl
from tests.files import read, write

HEADER = "Issuer,EAD,PD\n"
FRAME = pd.DataFrame({"Issuer": list("ABC") * 20, "EAD": 5, "PD": 0.01})


def saved(kind):
    data = io.BytesIO()
    {"csv": FRAME.to_csv, "xlsx": FRAME.to_excel, "parquet": FRAME.to_parquet}[kind](
        data, index=False
    )
    return data.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (HEADER, "no rows"),
        ("Issuer,PD\nA,0.1\n", "no column for ead.*It has: Issuer, PD.*--column"),
        ("Issuer,EAD,Par Value,PD\nA,1,2,0.1\n", "Par Value, EAD could each be ead"),
        (HEADER + "A,1,0.01\nB,1,1.5\n", "row 3: column PD: 1.5 is above 1.*pd_unit"),
        (HEADER + "A,1,0.15\n" * 20, "median, 0.15.*--pd-unit"),
        (HEADER + "A,1,1%\nB,1,0.5\n", "row 3.*no % sign"),
        ("Issuer,EAD,PD (%)\nA,1,150\n", "row 2.*outside 0 to 1"),
        (HEADER + "A,1,-0.01\n", "outside 0 to 1"),
        (HEADER + "A,1,high\n", "'high' is not a number"),
        (HEADER + "A,inf,0.1\n", "'inf' is not a number"),
        (HEADER + "A,(5),0.1\n", "row 2: the amount -5 is negative"),
        ("Issuer,EAD,PD,LGD\nA,1,0.1,45\n", "column LGD.*lgd_unit"),
        (
            'Issuer,EAD,Rating\nA,"1,234",AA\n',
            "row 2: column EAD: '1,234' may have.*portfolio.decimal",
        ),
        ("Issuer;EAD;PD\nA;1,5;0\nB;2.5;0\n", "row 3.*decimal comma, as row 2"),
        (HEADER + "Acme, Inc,1,0.1\n", "row 2 has 4 cells"),
        (HEADER + "A,1,0.1\nB,2", "row 3.*cut off"),
        (HEADER + 'A,1,0.1\n"B,2,0.1\nC,3,0.1\n', "row 3: a quotation mark"),
        ("Issuer,EAD,PD,Sector\nA,1,0.1,\nB,0.1,X\nC,1,0.1,X\n", "row 3.*damaged"),
        ((HEADER + "É,1,0.1\nÉ").encode()[:-1], "cut off"),
        (HEADER.encode() + b"\x81,1,0.1\n", "not UTF-8, UTF-16 or Windows-1252.*--encoding"),
        ((HEADER + "A,1,0.1\n").encode("utf-16-le"), "row 1.*--encoding"),
        (HEADER + "A,1,0.1\n\0\0\0", "damaged"),
        (b"\x1f\x8b\x08\x00", "compressed with gzip"),
        ("<html><table></table></html>", "HTML"),
        (saved("xlsx")[:-200], "damaged, cut off"),
        (saved("parquet")[:-20], "damaged, cut off"),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "bytes",
)
def test_message(tmp_path, content, message):
    with pytest.raises(tl.InputError, match=f"book.csv.*{message}"):
        tl.read_portfolio(write(tmp_path / "book.csv", content))


@pytest.mark.parametrize(
    ("content", "settings", "ead", "pd_"),
    [
        ('Issuer,EAD,Rating\nA,"1,234",AAA\n', {"decimal": "point"}, 1234, 0.0003),
        ('Issuer,EAD,Rating\nA,"1,234",AAA\n', {"decimal": "comma"}, 1.234, 0.0003),
        ("Issuer;EAD;PD\nA;1.234;0,5\n", {}, 1234, 0.5),
        (HEADER + "A,1,1.5\n", {"pd_unit": "percent"}, 1, 0.015),
        (HEADER + "A,1,0.15\n" * 20, {"pd_unit": "fraction"}, 20, 0.15),
        (
            "Issuer,EAD,Par Value,Risk\nA,1,2,1\n",
            {"columns": {"ead": "par  value", "pd": "Risk"}},
            2,
            1,
        ),
        ((HEADER + "Łódź,1,0\n").encode("cp1250"), {"encoding": "cp1250"}, 1, 0),
    ],
)
def test_a_setting_settles_it(tmp_path, content, settings, ead, pd_):
    book = tl.read_portfolio(write(tmp_path / "book.csv", content), **settings)
    assert (book.ead[0], book.pd[0]) == pytest.approx((ead, pd_))


@pytest.mark.parametrize(
    ("encoding", "message"), [("utf-8", "row 3: not valid utf-8"), ("klingon", "not an encoding")]
)
def test_a_named_encoding_must_fit(tmp_path, encoding, message):
    with pytest.raises(tl.InputError, match=message):
        read(write(tmp_path / "book.csv", (HEADER + "É,1,0.1\nÉ").encode()[:-1]), encoding=encoding)


def test_two_sheets_with_data_need_a_choice(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as workbook:
        FRAME.to_excel(workbook, sheet_name="January")
        FRAME.head(1).to_excel(workbook, sheet_name="February")
    with pytest.raises(tl.InputError, match=r"January, February.*--sheet"):
        read(path)
    assert [len(read(path, sheet=sheet).frame) for sheet in ("1", "february")] == [60, 1]
    with pytest.raises(tl.InputError, match="no sheet March"):
        read(path, sheet="March")


@pytest.mark.parametrize(
    ("kind", "limit", "size"),
    [
        ("csv", "rows", 10),
        ("parquet", "rows", 10),
        ("csv", "file_megabytes", 1e-4),
        ("xlsx", "unpacked_megabytes", 0.01),
    ],
)
def test_limits(tmp_path, kind, limit, size):
    with pytest.raises(tl.InputError, match=f"raise limits.{limit}"):
        read(write(tmp_path / "book", saved(kind)), limits={limit: size})


@pytest.mark.parametrize("kind", ["csv", "xlsx", "parquet"])
@given(place=st.floats(0, 1), junk=st.binary(max_size=4), cut=st.booleans())
def test_damage_is_refused_or_harmless(tmp_path_factory, kind, place, junk, cut):
    data = saved(kind)
    at = int(place * len(data))
    data = data[:at] + junk + (b"" if cut else data[at + len(junk) :])
    with contextlib.suppress(tl.InputError):
        assert (
            tl.read_portfolio(write(tmp_path_factory.mktemp("damaged") / "book", data)).total_ead
            > 0
        )

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tailloss as tl
from tailloss.analysis.cases import set_up
from tailloss.analysis.market_data import MarketData
from tailloss.config.cases import AsrfCase
from tailloss.config.loading import load_config
from tailloss.inputs.holdings.account import READ
from tailloss.inputs.holdings.exports import build
from tailloss.inputs.holdings.seniority import seniority_class
from tailloss.present.writers.frames import frame_to_csv
from tests.files import config_for, told

PDS = [
    ["Company Name", "TRBC Sector", "PD (%)", "CIK"],
    ["Acme Inc", "Energy", 1, 1],
    ["ACME, INC.", "Energy", 3, 1],
    ["The Bolt Co", "Technology", 2, 2],
    ["Crest Corp", "Financials", 0.5, 3],
    ["Dune Ltd", "Energy", "NULL", 4],
    ["Echo plc", "Energy", 4, 5],
]
BONDS = [
    [
        "Issuer",
        "Instrument Type",
        "Seniority",
        "ISIN",
        "Amount Issued (EUR)",
        "Maturity",
        "Bond Grade",
    ],
    ["Acme Corp", "Bond", "Senior Secured - First Lien", "X1", 100.1, "2030-01-01", "High Yield"],
    ["Acme Corp", "Bond", "Senior Secured - First Lien", "X1", 100.1, "2030-01-01", "High Yield"],
    ["Acme Corp", "Note", "Odd", "000000000", 300.3, "2025-01-01", "High Yield"],
    ["Acme Corp", "Preferred Security", "", "X3", -5, "", ""],
    ["Bolt Co", "Note", "SUB", "X4", 50, "", "Investment Grade"],
    ["Crest Corp", "Note", "SR", "000000000", 300.3, "", "Investment Grade"],
    ["Dune Ltd", "Note", "SR", "X6", 70, "", ""],
    ["Echo Finance BV", "Note", "SR", "X7", 900, "", ""],
    ["Inc.", "Note", "SR", "X8", 1, "", ""],
    ["Crest Corp", "Note", "SR", "X9", "--", "", ""],
]


def built(folder, settings=None, pds=PDS, bonds=BONDS, **others):
    return build(config_for(folder, settings, pd_file=pds, bond_file=bonds, **others))


def test_issuers(tmp_path):
    assembly = built(tmp_path)
    book = assembly.book
    assert book.issuer.tolist() == ["ACME, INC.", "Crest Corp"]
    assert book.ead == pytest.approx([400.4, 300.3])
    assert book.pd == pytest.approx([0.03, 0.005])
    assert book.lgd == pytest.approx([0.25 * 0.35 + 0.75 * 0.6, 0.6])
    assert set_up(
        AsrfCase(pd_rule="mean"),
        assembly.book,
        MarketData(mean_pd=assembly.issuers["pd_mean"].to_numpy()),
    )[0].pd == pytest.approx([0.02, 0.005])
    assert assembly.fallback.to_numpy().tolist() == [["Odd", 1, 300.3]]
    assert "improved would change the join by +1 issuers and +50" in told(assembly)


@pytest.mark.parametrize("method", ["thesis", "improved"])
def test_the_positions_of_a_join_give_its_obligors_again(tmp_path, method):
    overrides = [
        ["pd_issuer", "bond_issuer", "decision"],
        ["Crest Corp", "Echo Finance BV", "accept"],
    ]
    book = built(tmp_path, {"matching": {"method": method}}, overrides=overrides).book
    again = tl.Portfolio.from_frame(book.positions)
    assert dict(zip(again.issuer, again.ead, strict=True))["Crest Corp"] == pytest.approx(1200.3)
    assert sorted(again.issuer) == sorted(book.issuer)


def test_every_row_is_used_or_listed_and_the_account_adds_up(tmp_path):
    assembly = built(tmp_path)
    listed = assembly.account.excluded.query("file == 'bond_file.csv'")
    assert dict(listed[["row", "reason"]].to_numpy()) == {
        3: "ISIN listed before",
        5: "instrument type not kept",
        **dict.fromkeys([6, 8, 9], "no PD for this issuer"),
        10: "name has no key",
        11: "no amount",
    }
    for kind, rows in (("PD file", PDS), ("Bond file", BONDS)):
        steps = (
            assembly.account.steps.query(f"kind == {kind!r}")
            .set_index("step")[["rows", "ead"]]
            .fillna(0)
        )
        assert steps.loc[READ, "rows"] == len(rows) - 1
        assert steps.drop(READ).sum().tolist() == pytest.approx(steps.loc[READ].tolist())


IN_ORDER = {}


@settings(max_examples=10)
@given(
    pds=st.permutations(PDS[1:]),
    bonds=st.permutations(BONDS[1:]),
    method=st.sampled_from(["thesis", "improved"]),
)
def test_row_order_changes_no_digit(tmp_path_factory, pds, bonds, method):
    folder, config = tmp_path_factory.mktemp("order"), {"matching": {"method": method}}
    usual = IN_ORDER.get(method) or IN_ORDER.setdefault(method, built(folder, config))
    shuffled = built(folder, config, PDS[:1] + pds, BONDS[:1] + bonds)
    assert shuffled.issuers.equals(usual.issuers)
    assert shuffled.account.steps.equals(usual.account.steps)


@pytest.mark.parametrize(
    ("filters", "ead"),
    [
        ({"exclude_sectors": ["financials"]}, 400.4),
        ({"sectors": "Financials"}, 300.3),
        ({"grades": ["High Yield"]}, 400.4),
        ({"matured_by": "2026-02-01"}, 400.4),
    ],
)
def test_filters(tmp_path, filters, ead):
    assert built(tmp_path, {"filters": filters}).book.total_ead == pytest.approx(ead)


def test_a_filter_without_its_column_is_refused(tmp_path):
    with pytest.raises(tl.InputError, match=r"filters\.countries"):
        built(tmp_path, {"filters": {"countries": ["US"]}})


def test_several_currencies_need_rates_or_a_filter(tmp_path):
    bonds = (
        "Issuer,Par "
        "Value,Currency,ISIN\nAcme,10,USD,X\nAcme,10,USD,X\nCrest,10,eur,Y\nZed,1,GBP,Z\n"
    )
    with pytest.raises(tl.InputError, match=r"several currencies \(EUR, USD\)"):
        built(tmp_path, bonds=bonds)
    converted = built(
        tmp_path, {"exposure": {"currency": "EUR", "rates": {"USD": 0.9}}}, bonds=bonds
    )
    assert (converted.book.ead.tolist(), converted.book.facts.currency) == ([18, 10], "EUR")
    assert built(tmp_path, {"filters": {"currencies": "USD"}}, bonds=bonds).book.total_ead == 20


def test_an_empty_join_is_refused(tmp_path):
    with pytest.raises(tl.InputError, match=r"join is empty.*improved would join 1"):
        built(tmp_path, bonds="Issuer,EAD\nBolt Co,5\n")


def test_identifiers_join_and_forbid(tmp_path):
    bonds = "Issuer,EAD,CIK\nRenamed Inc,1,0000000005\nCrest Corp,2,77\nNobody,4,0\n"
    assembly = built(
        tmp_path, {"matching": {"method": "improved"}}, [*PDS, ["Zero", "", 1, 0]], bonds
    )
    assert assembly.book.issuer.tolist() == ["Echo plc"]
    assert assembly.audits["match_review"]["why"].tolist() == [
        "no similar name",
        "another CIK",
        "same CIK",
    ]


@pytest.mark.parametrize("method", ["thesis", "improved"])
def test_the_review_file_becomes_an_overrides_file(tmp_path, method):
    config = {"matching": {"method": method}}
    review = built(tmp_path, config).audits["match_review"]
    assert review["ead"].is_monotonic_decreasing
    review.loc[review["bond_issuer"] == "Echo Finance BV", ["pd_issuer", "decision"]] = (
        "Echo plc",
        "accept",
    )
    overrides = (
        frame_to_csv(review) + "crest corp,Crest Corp,,,,,forbid\nGone Inc,Echo plc,,,,,accept\n"
    )
    assembly = built(tmp_path, config, overrides=overrides)
    assert "Echo plc" in assembly.book.issuer
    assert "Crest Corp" not in assembly.book.issuer
    assert "the override of Gone Inc and Echo plc matches nothing" in told(assembly)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Bolt Co,Echo plc,maybe\n", "row 2.*accept, forbid or empty"),
        ("Bolt Co,Echo plc,accept\nBolt Co,Acme Inc,accept\n", "rows 2, 3.*contradict"),
    ],
)
def test_bad_overrides(tmp_path, rows, message):
    with pytest.raises(tl.InputError, match=message):
        built(tmp_path, overrides="bond_issuer,pd_issuer,decision\n" + rows)


@pytest.mark.parametrize(
    ("method", "treatment", "pd"), [("thesis", "merged", 0.09), ("improved", "kept apart", 0.005)]
)
def test_collisions_are_reported_under_either_method(tmp_path, method, treatment, pd):
    assembly = built(
        tmp_path, {"matching": {"method": method}}, [*PDS, ["Crest plc", "Energy", 9, 6]]
    )
    (collision,) = assembly.audits["collisions"].itertuples()
    assert (collision.names, collision.treatment) == ("Crest Corp; Crest plc", treatment)
    assert assembly.book.pd[-1] == pytest.approx(pd)


SENIORITIES = {
    "first_lien": ["Senior Secured - First Lien", "Senior Secured - First Mortgage"],
    "senior_secured": [
        "Senior Secured",
        "Secured",
        "Senior Secured - Second Lien",
        "Senior Secured - General & Refunding Mortgage",
        "SRSEC",
        "SEC",
    ],
    "senior_unsecured": [
        "Senior Unsecured",
        "Unsecured",
        "Senior Preferred",
        "Senior Non-Preferred",
        "SR",
        "UN",
        "Unsubordinated",
    ],
    "subordinated": ["Senior Subordinated Unsecured", "Subordinated Unsecured", "SUB", "Tier 2"],
    "junior": ["Junior Subordinated Unsecured"],
    "fallback": ["", "Other", "Securities"],
}


@pytest.mark.parametrize("name", SENIORITIES)
def test_seniority(name):
    assert {seniority_class(text) for text in SENIORITIES[name]} == {name}


def test_a_real_fund_agrees_with_an_independent_join(outside):
    files = {
        "pd_file": outside("data/issuer_ratings.csv"),
        "bond_file": outside("data/fund_holdings.csv"),
    }
    book = build(load_config({"inputs": {kind: str(path) for kind, path in files.items()}})).book
    loss = tl.asrf(book)
    assert (len(book), book.total_ead) == (65, 31_396_000)
    assert np.round([100 * loss.expected_loss(), 100 * loss.value_at_risk()], 4).tolist() == [
        0.2782,
        3.6624,
    ]

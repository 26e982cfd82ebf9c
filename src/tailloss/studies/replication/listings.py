"""The long lists of the report: issuers, matched names and printed cells."""

import pandas as pd

from tailloss.present.table import Column, Origin, Table, table_from_frame
from tailloss.studies.replication.results import Results
from tailloss.studies.replication.scorecard import AGREEING

_ISSUER_COLUMNS = [
    Column("model", "Model", panel=True),
    Column("issuer", "Issuer"),
    Column("sector", "Sector"),
    Column("ead", "EAD", ",.0f"),
    Column("pd", "PD", ".4%"),
    Column("lgd", "LGD", ".1%"),
    Column("el", "EL", ".4%"),
    Column("var", "Part of VaR", ".4%"),
    Column("es", "Part of ES", ".4%"),
]
_AUDIT_COLUMNS = [
    Column("bond_issuer", "Bond file"),
    Column("pd_issuer", "PD file, or the nearest miss"),
    Column("issuer", "Issuer"),
    Column("file", "File"),
    Column("names", "Names"),
    Column("rows", "Rows", ",.0f"),
    Column("ead", "Exposure", ",.0f"),
    Column("joined", "Joined"),
    Column("why", "Why"),
    Column("conflicts", "Conflicts"),
    Column("differ_in", "Differ in"),
    Column("treatment", "Treatment"),
]
_AUDIT_TITLES = {
    "match_audit": "Every name of the bond file, the largest first",
    "collisions": "Companies that may share a key",
    "merges": "Issuers merged from several rows",
}
_CELL_COLUMNS = [
    Column("group", "Basis", panel=True),
    Column("study", "Study"),
    Column("table", "Table"),
    Column("cell", "Cell"),
    Column("printed", "Printed", ".6g"),
    Column("computed", "Computed", ".6g"),
    Column("std_error", "s.e.", ".2g"),
    Column("difference", "Difference", "+.3g"),
    Column("tolerance", "Tolerance", ".6g"),
    Column("unit", "Unit"),
    Column("verdict", "Verdict"),
]
_CELL_LISTS = {
    "differences": ("Cells that differ from print", ("differs", "erratum")),
    "approximations": ("Cells that are only approximated", ("approximate",)),
    "not_computed": ("Cells that were not computed", ("not_computed",)),
    "agreements": ("Cells within their tolerance", AGREEING),
}


def issuer_list(results: Results) -> Table:
    """List every issuer, with its contributions if some case has them."""
    frame = results.lists["contributions"]
    if frame.empty:
        frame = results.lists["portfolio"]
    notes = ["EL, VaR and ES are shares of total EAD."]
    return table_from_frame(
        "issuers", "Every issuer", _ISSUER_COLUMNS, frame, results.origin, notes
    )


def audit_lists(results: Results) -> list[Table]:
    """List how names were joined or merged."""
    lists = []
    for name, title in _AUDIT_TITLES.items():
        frame = results.lists.get(name)
        if frame is None or frame.empty:
            continue
        if "joined" in frame:
            frame = frame.assign(joined=frame["joined"].map({True: "yes", False: "no"}))
        lists.append(table_from_frame(name, title, _AUDIT_COLUMNS, frame, results.origin))
    return lists


def scorecard_lists(scorecard: pd.DataFrame, origin: Origin) -> list[Table]:
    """List the cells by verdict and then by basis. Plain misses come before errata."""
    shown = scorecard.assign(
        group=("Basis: " + scorecard["basis"]).fillna("Your data"),
        is_erratum=scorecard["verdict"] == "erratum",
        difference=scorecard["difference"].round(10),
        unit=scorecard["unit"].str.replace("_", " "),
        verdict=scorecard["verdict"].str.replace("_", " "),
    )
    lists = []
    for name, (title, verdicts) in _CELL_LISTS.items():
        cells = shown[scorecard["verdict"].isin(verdicts)]
        if len(cells):
            ordered = cells.sort_values(["is_erratum", "group"], kind="stable")
            lists.append(table_from_frame(name, title, _CELL_COLUMNS, ordered, origin))
    return lists

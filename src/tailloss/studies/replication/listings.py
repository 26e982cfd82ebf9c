"""The long lists of the report: issuers, matched names and printed cells."""

import pandas as pd

from tailloss.present.listing import Listed, Listing
from tailloss.present.table import Origin
from tailloss.studies.replication.results import Results
from tailloss.studies.replication.scorecard import AGREEING

_ISSUER_COLUMNS = [
    Listed("model", "Model", panel=True),
    Listed("issuer", "Issuer"),
    Listed("sector", "Sector"),
    Listed("ead", "EAD", ",.0f"),
    Listed("pd", "PD", ".4%"),
    Listed("lgd", "LGD", ".1%"),
    Listed("el", "EL", ".4%"),
    Listed("var", "Part of VaR", ".4%"),
    Listed("es", "Part of ES", ".4%"),
]
_AUDIT_COLUMNS = [
    Listed("bond_issuer", "Bond file"),
    Listed("pd_issuer", "PD file, or the nearest miss"),
    Listed("issuer", "Issuer"),
    Listed("file", "File"),
    Listed("names", "Names"),
    Listed("rows", "Rows", ",.0f"),
    Listed("ead", "Exposure", ",.0f"),
    Listed("joined", "Joined"),
    Listed("why", "Why"),
    Listed("conflicts", "Conflicts"),
    Listed("differ_in", "Differ in"),
    Listed("treatment", "Treatment"),
]
_AUDIT_TITLES = {
    "match_audit": "Every name of the bond file, the largest first",
    "collisions": "Companies that may share a key",
    "merges": "Issuers merged from several rows",
}
_CELL_COLUMNS = [
    Listed("group", "Basis", panel=True),
    Listed("study", "Study"),
    Listed("table", "Table"),
    Listed("cell", "Cell"),
    Listed("printed", "Printed", ".6g"),
    Listed("computed", "Computed", ".6g"),
    Listed("std_error", "s.e.", ".2g"),
    Listed("difference", "Difference", "+.3g"),
    Listed("tolerance", "Tolerance", ".6g"),
    Listed("unit", "Unit"),
    Listed("verdict", "Verdict"),
]
_CELL_LISTS = {
    "differences": ("Cells that differ from print", ("differs", "erratum")),
    "approximations": ("Cells that are only approximated", ("approximate",)),
    "not_computed": ("Cells that were not computed", ("not_computed",)),
    "agreements": ("Cells within their tolerance", AGREEING),
}


def issuer_list(results: Results) -> Listing:
    """List every issuer, with its contributions if some case has them."""
    frame = results.lists["contributions"]
    if frame.empty:
        frame = results.lists["portfolio"]
    notes = ["EL, VaR and ES are shares of total EAD."]
    return Listing("issuers", "Every issuer", frame, _ISSUER_COLUMNS, results.origin, notes)


def audit_lists(results: Results) -> list[Listing]:
    """List how names were joined or merged."""
    lists = []
    for name, title in _AUDIT_TITLES.items():
        frame = results.lists.get(name)
        if frame is None or frame.empty:
            continue
        if "joined" in frame:
            frame = frame.assign(joined=frame["joined"].map({True: "yes", False: "no"}))
        lists.append(Listing(name, title, frame, _AUDIT_COLUMNS, results.origin))
    return lists


def scorecard_lists(scorecard: pd.DataFrame, origin: Origin) -> list[Listing]:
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
            lists.append(Listing(name, title, ordered, _CELL_COLUMNS, origin))
    return lists

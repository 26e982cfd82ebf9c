"""What the thesis prints, and which of its rows a case answers.

That goes by what a case computes, not by what it is called.
"""

from dataclasses import dataclass
from typing import Any

from tailloss.config.case_names import definition
from tailloss.config.cases import AsrfCase, Case
from tailloss.pipeline.catalogue import MAIN
from tailloss.present.table import Cell, Column, Number, Origin
from tailloss.present.wording import level
from tailloss.published import printed_values

PRINTED_ALPHA = 0.999  # the level of every VaR in the thesis

# The issuers of Table 8 in order, each with its sector: the only real names of the stand-in.
PRINTED_ISSUERS = {
    "Verizon Communications Inc.": "Technology",
    "Fiserv Inc.": "Industrials",
    "Boeing Co.": "Industrials",
    "AT&T Inc.": "Technology",
    "Centene Corp.": "Healthcare",
    "Oracle Corp.": "Technology",
    "AbbVie Inc.": "Healthcare",
    "Broadcom Inc.": "Technology",
    "American Tower Corp.": "Real Estate",
    "CoreWeave Inc.": "Technology",
}

_HALF = {"global_share": 0.5}
_STATE_LGDS = {
    strength: _HALF
    | {"state_lgd": {"global_sensitivity": on_global, "sector_sensitivity": on_sector}}
    for strength, on_global, on_sector in (
        ("mild", 0.25, 0.1),
        ("medium", 0.5, 0.2),
        ("strong", 0.75, 0.3),
    )
}

PRINTED: dict[str, dict[str, dict[str, Any]]] = {
    "5": {
        "baseline": {},
        **{f"rho={rho}": {"rho": rho} for rho in (0.12, 0.24)},
        **{f"lgd={lgd:.2f}": {"lgd": lgd} for lgd in (0.45, 0.6)},
        **{f"lgd_scale={scale}": {"lgd_scale": scale} for scale in (1.15, 1.25)},
    },
    "6": {
        "baseline": {},
        "equal_weight": {"weights": "equal"},
        "top50": {"top": 50},
        "top10": {"top": 10},
    },
    "7A": {
        "A|global_share=1.00": {},
        **{f"A|global_share={g:.2f}": {"global_share": g} for g in (0.75, 0.5, 0.25)},
        "A|global_share=pc1": {"global_share": "pc1"},
        "A|pca_factors=3": {"sector_correlation": "eigenvectors", "pca_factors": 3},
    },
    "7B": {
        "B|gaussian": {},
        **{f"B|nu={nu}": {"nu": nu} for nu in (10, 5, 3)},
        "B|global_share=0.50": _HALF,
        "B|global_share=0.50|nu=5": _HALF | {"nu": 5},
    },
    "7C": {"C|constant": _HALF, **{f"C|{name}": case for name, case in _STATE_LGDS.items()}},
    "10PD aggregation": {"pd=max": {}, "pd=mean": {"pd_rule": "mean"}},
    "10Exposure filter": {"ead=all": {}, "ead=top95": {"ead_share": 0.95}},
    "11": {"one_factor": {}, "sector": _HALF, "state_lgd": _STATE_LGDS["medium"]},
}

OTHER_LEVEL = f"the thesis prints VaR at {level(PRINTED_ALPHA)} only"


def printed_key(table: str, case: AsrfCase) -> str | None:
    """Return the key of the row of a printed table that `case` computes, if there is one."""
    rows = PRINTED.get(table) or PRINTED.get(f"{table}{case.group}", {})
    return next((key for key, settings in rows.items() if settings == definition(case)), None)


def printed_case(table: str, key: str) -> Case:
    """Return the case that the row `key` of a printed table computes."""
    panels = (rows for name, rows in PRINTED.items() if name.startswith(table))
    return Case(**next(rows[key] for rows in panels if key in rows))


def state_lgd_strength(case: AsrfCase) -> str | None:
    """Return "mild", "medium" or "strong" for the thesis's three state-LGD cases."""
    return next((name for name, same in _STATE_LGDS.items() if same == definition(case)), None)


def keyed(name: str, case_key: str | None) -> str:
    """Name a published cell by its column and its row; a case without a row has no cell."""
    return f"{name}|{case_key}" if case_key else ""


def printed_spec(value: float) -> str:
    """Return the format with the thesis's digits: three, but no more than three decimals."""
    return ".3f" if abs(value) < 1 else "#.3g"


@dataclass(frozen=True)
class PrintedColumns:
    """A table's columns of printed values. On a user's data they are `shown` only on request."""

    table: str
    alpha: float
    shown: bool

    def columns(self, *columns: Column) -> list[Column]:
        """Return the columns, or none of them if they are not shown."""
        return list(columns) if self.shown else []

    def cells(self, *keys: str, spec: str = "#.3g") -> list[Cell]:
        """Look up published cells. One that the thesis does not print stays empty."""
        if not self.shown:
            return []
        values = printed_values(MAIN) if self.alpha == PRINTED_ALPHA else {}
        published = [values.get((self.table, key)) for key in keys]
        return [None if value is None else Number(value, spec, "percent") for value in published]

    def notes(self, origin: Origin, by_design: str = "") -> list[str]:
        """Say what the columns hold, and where the stand-in agrees with them `by_design`."""
        if not self.shown:
            return []
        if self.alpha != PRINTED_ALPHA:
            return [f"No printed value is shown, since {OTHER_LEVEL}."]
        note = "Published: the thesis's value, on its own portfolio."
        return [f"{note} {by_design}".strip() if origin == "stand-in" else note]

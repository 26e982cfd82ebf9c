"""Which printed row a case answers. That goes by what it computes, not by what it is called."""

from typing import Any

from tailloss.config.case_names import definition
from tailloss.config.cases import AsrfCase

_HALF = {"global_share": 0.5}
_MILD, _MEDIUM, _STRONG = (
    _HALF | {"state_lgd": {"global_sensitivity": g, "sector_sensitivity": s}}
    for g, s in ((0.25, 0.1), (0.5, 0.2), (0.75, 0.3))
)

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
    "7C": {"C|constant": _HALF, "C|mild": _MILD, "C|medium": _MEDIUM, "C|strong": _STRONG},
    "10PD aggregation": {"pd=max": {}, "pd=mean": {"pd_rule": "mean"}},
    "10Exposure filter": {"ead=all": {}, "ead=top95": {"ead_share": 0.95}},
    "11": {"one_factor": {}, "sector": _HALF, "state_lgd": _MEDIUM},
}


def printed_key(table: str, case: AsrfCase) -> str | None:
    rows = PRINTED.get(table) or PRINTED.get(f"{table}{case.group}", {})
    return next((key for key, settings in rows.items() if settings == definition(case)), None)


def keyed(name: str, case_key: str | None) -> str:
    return f"{name}|{case_key}" if case_key else ""

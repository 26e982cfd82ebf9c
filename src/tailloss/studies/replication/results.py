"""What the report is made from, and the few numbers of it that a run ends with."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from tailloss.analysis.case_figures import CaseFigures
from tailloss.analysis.result import Estimate
from tailloss.core.facts import Facts
from tailloss.pipeline.catalogue import MAIN
from tailloss.present.table import Origin, Table
from tailloss.present.wording import level, var_meaning
from tailloss.published import printed_values
from tailloss.studies.kerkkonen2026.bootstrap import BootstrapRow
from tailloss.studies.kerkkonen2026.claims import Claim
from tailloss.studies.kerkkonen2026.printed import PRINTED_ALPHA
from tailloss.studies.kerkkonen2026.results import CaseResults, CaseRow, best_var, printed_result

_MODELS = {
    "A|global_share=0.50": "VaR, sectors with global share 0.5",
    "C|medium": "VaR, the same with medium state LGD",
    "B|nu=5": "VaR, t-copula with nu = 5",
}


@dataclass(frozen=True, eq=False)
class MainResults:
    """The numbers of the main study. Only the stand-in has an `agreement` and `gaps`."""

    facts: Facts
    meaning: str  # what VaR is in the cases of Table 7
    risk: Mapping[str, Any]  # under one Gaussian factor, as `Risk.to_json` gives it
    cases: CaseResults
    models: list[CaseRow]
    bootstrap: list[BootstrapRow]
    claims: list[Claim]
    contributions: pd.DataFrame
    agreement: Mapping[str, str]  # findings on how much the predicted cells show, by topic
    gaps: Sequence[float] = ()  # the baseline's gap to ASRF on each other stand-in


@dataclass(frozen=True, eq=False)
class Results:
    """A run's results. Tables and figures are only shown; the findings come from `main`."""

    origin: Origin
    alpha: float
    tables: dict[str, dict[str, Table]]  # by study and name
    figures: dict[str, list[Path]]  # PNG files by study
    lists: dict[str, pd.DataFrame]
    evidence: list[Table]  # on how much the agreement with print shows
    main: MainResults | None

    @property
    def is_holdings(self) -> bool:
        """Whether the portfolio came from a holdings file, and so has no join and no scorecard."""
        return "merges" in self.lists


@dataclass(frozen=True)
class _Headline:
    """A loss, and the cells of the thesis that print it, by table and key."""

    name: str
    loss: Estimate
    cells: tuple[tuple[str, str], ...] = ()
    fitted: bool = False


def headlines(results: Results, published: bool) -> list[str]:
    """Lay the main figures out for a terminal. A run without the main study has none."""
    if (main := results.main) is None:
        return []
    figures = _figures(main)
    width = max(len(figure.name) for figure in figures)
    comparable = results.alpha == PRINTED_ALPHA and published
    lines = [f"{main.risk['issuers']:,} issuers, at {level(results.alpha)}, in % of exposure:"]
    for figure in figures:
        error = f"+/- {100 * figure.loss.error:.3f}" if figure.loss.error else ""
        decimals = 3 if figure.loss.value < 0.01 else 2
        line = f"  {figure.name:<{width}}  {100 * figure.loss.value:6.{decimals}f} {error:<9}"
        if comparable and figure.cells:
            printed = (f"{printed_values(MAIN)[cell]:#.3g}" for cell in figure.cells)
            line += f"  published: {' and '.join(printed)}"
        if figure.fitted and results.origin == "stand-in":
            line += "  (fitted: no evidence)"
        lines.append(line.rstrip())
    return [*lines, var_meaning(results.alpha, main.facts)]


def _figures(main: MainResults) -> list[_Headline]:
    risk = main.risk
    one_factor = (("6", "var_mc|baseline"), ("7", "var|A|global_share=1.00"))
    figures = [
        _Headline("Expected loss", Estimate(risk["el"]), (("5", "el|baseline"),), fitted=True),
        _Headline("VaR, one factor", Estimate(risk["var"], risk["var_std_error"]), one_factor),
        _Headline("Expected shortfall, one factor", Estimate(risk["es"], risk["es_std_error"])),
    ]
    if risk["asrf_var"] is not None:
        limit = Estimate(risk["asrf_var"])
        figures.insert(1, _Headline("VaR, ASRF formula", limit, (("5", "var|baseline"),), True))
    for key, name in _MODELS.items():
        if isinstance(result := printed_result(main.cases, "7", key), CaseFigures):
            figures.append(_Headline(name, best_var(result), (("7", f"var|{key}"),)))
    return figures

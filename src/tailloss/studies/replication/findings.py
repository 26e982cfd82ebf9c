"""The findings in plain words, each for the section that it belongs to."""

import re

import pandas as pd

from tailloss.analysis.case_figures import CaseFigures
from tailloss.pipeline.catalogue import MAIN, study
from tailloss.present.table import Origin
from tailloss.present.wording import level
from tailloss.published import printed_values
from tailloss.studies.kerkkonen2026.bootstrap import ASRF, Resampled, interval
from tailloss.studies.kerkkonen2026.claims import Claim, Evidence
from tailloss.studies.kerkkonen2026.printed import PRINTED_ALPHA
from tailloss.studies.kerkkonen2026.results import (
    CaseRow,
    best_var,
    computed,
    printed_result,
)
from tailloss.studies.replication.noise import ASSUMED_SCENARIOS, var_noise
from tailloss.studies.replication.results import MainResults
from tailloss.studies.replication.scorecard import AGREEING
from tailloss.studies.replication.verdict import gap_finding, other_level

_BASES = {
    "fitted": "{} of {} fitted cells match. The stand-in was made to match them, so this is "
    "no evidence for the papers.",
    "inferred": "{} of {} cells whose method the papers do not give are within their tolerance. "
    "We chose the methods for that, so this is weak evidence.",
    "recomputed": "{} of {} cells that follow from published or public inputs match.",
}


def paper_name(name: str) -> str:
    """Name a study as it is cited, such as "Lucas et al. (2001)"."""
    package = study(name)
    if cited := re.match(r"([^,]+), (.*?)\((\d{4})\)", package.PAPER):
        name = f"{cited[1]}{' et al.' if ' and ' in cited[2] else ''} ({cited[3]})"
    return str(getattr(package, "TITLE", name))


def book_findings(main: MainResults, alpha: float) -> list[str]:
    """Say how large the portfolio's risk is, and who drives it."""
    return [*_book(main, alpha), *_drivers(main.contributions)]


def model_range(models: list[CaseRow]) -> str:
    """Say between which cases of Table 7 VaR runs."""
    sizes = sorted((best_var(result).value, row.label) for row, result in computed(models))
    if not sizes:
        return "No model of Table 7 was computed."
    low, high = (f"{var:.2%} ({name})" for var, name in (sizes[0], sizes[-1]))
    text = f"Across the cases of Table 7, VaR runs from {low} to {high}."
    if missing := len(models) - len(sizes):
        text += f" {missing} of them could not be computed; the table says why."
    return text


def thesis_findings(main: MainResults, alpha: float, origin: Origin) -> list[str]:
    """Set the run beside the thesis. The stand-in's verdict has given the gaps already."""
    claims = claims_finding(main.claims, origin)
    if alpha != PRINTED_ALPHA:
        return [other_level(alpha), *intervals(main), claims]
    gaps = [] if origin == "stand-in" else gap_finding(main)
    if main.gaps:
        gaps.append(
            f"On {len(main.gaps)} other stand-ins, single issuers add from "
            f"{100 * min(main.gaps):.3f} to {100 * max(main.gaps):.3f} percentage points (pp) to "
            "the VaR of the ASRF formula."
        )
    return [*gaps, *_noise(main), *intervals(main), claims]


def _noise(main: MainResults) -> list[str]:
    baseline = printed_result(main.cases, "6", "baseline")
    if not isinstance(baseline, CaseFigures):
        return []
    printed = printed_values(MAIN)
    first = printed["6", "var_mc|baseline"]
    second = printed["7", "var|A|global_share=1.00"]
    noise = (
        f"The thesis reports no simulation noise, and gives both {first:.2f}% and {second:.2f}% "
        "for the one-factor VaR. A plain simulation of "
        f"{ASSUMED_SCENARIOS:,} scenarios has a standard deviation of "
        f"{100 * var_noise(baseline, ASSUMED_SCENARIOS):.2f} pp here."
    )
    if baseline.exact_var is not None:
        noise += f" Our {baseline.exact_var:.2%} is exact."
    return [noise]


def intervals(main: MainResults) -> list[str]:
    """Say how far VaR moves when the issuers are resampled."""
    for row in main.bootstrap:
        if row.key != ASRF and isinstance(row.result, Resampled):
            low, high = interval(row.result.precise)
            noisy_low, noisy_high = interval(row.result.plain)
            return [
                f"Resampling the issuers moves VaR ({row.label}) between {low.value:.2%} and "
                f"{high.value:.2%} nine times in ten. With the noise of a plain simulation added, "
                f"the range is {noisy_low.value:.2%} to {noisy_high.value:.2%}."
            ]
    return []


def claims_finding(claims: list[Claim], origin: Origin) -> str:
    """Count the claims that hold, with those apart that the stand-in was fitted to."""
    by_verdict: dict[str, list[Claim]] = {}
    for claim in claims:
        if isinstance(claim.evidence, Evidence):
            by_verdict.setdefault(claim.evidence.verdict, []).append(claim)
    tested = sum(map(len, by_verdict.values()))
    holding = by_verdict.get("holds", [])
    text = f"Of {tested} tests of the thesis's claims, {len(holding)} hold."
    if origin == "stand-in" and (fitted := sum(claim.fitted for claim in holding)):
        text += f" The stand-in was fitted to the cells behind {fitted} of those: no evidence."
    for verdict in ("fails", "not resolved"):
        if quoted := "; ".join(f'"{claim.text}"' for claim in by_verdict.get(verdict, [])):
            text += f" {verdict.capitalize()}: {quoted}."
    if untested := len(claims) - tested:
        text += f" Another {untested} could not be made."
    return text


def _money(amount: float, currency: str | None) -> str:
    sizes = {" trillion": 1e12, " billion": 1e9, " million": 1e6}
    word = next((word for word, size in sizes.items() if amount >= size), "")
    decimals = 0 if not word and amount >= 1000 else 2
    return f"{currency or ''} {amount / sizes.get(word, 1):,.{decimals}f}{word}".strip()


def _book(main: MainResults, alpha: float) -> list[str]:
    risk = main.risk
    currency = main.facts.currency

    def loss(name: str) -> str:
        return f"{risk[name]:.2%} ({_money(risk[name] * risk['total_ead'], currency)})"

    sentences = [
        f"The portfolio has {risk['issuers']:,} issuers and an exposure of "
        f"{_money(risk['total_ead'], currency)}. Its expected loss is {loss('el')} a year.",
        f"Under one Gaussian factor, VaR at {level(alpha)} is {loss('var')}. The mean loss of "
        f"the worst year in {1 / (1 - alpha):,.0f} (ES) is {loss('es')}.",
    ]
    if (asrf_var := risk["asrf_var"]) is not None:
        gap = risk["var"] - asrf_var
        side = "less" if gap >= 0 else "more"
        sentences.append(
            "The ASRF formula, which ignores the size of single names, gives a VaR of "
            f"{asrf_var:.2%}. That is {100 * abs(gap):.2f} pp {side}."
        )
    sentences.append(model_range(main.models))
    if defaulted := main.facts.defaulted_ead:
        sentences.append(
            f"A further {_money(defaulted, currency)} is in default already, and in "
            "none of these figures."
        )
    return sentences


def _drivers(contributions: pd.DataFrame) -> list[str]:
    if contributions.empty:
        return []
    model = contributions["model"].iloc[0]
    parts = contributions[contributions["model"] == model]
    sentences = []
    for group in ("issuer", "sector"):
        largest = parts.groupby(group, sort=False)["es"].sum().nlargest(3)
        if listed := "; ".join(f"{name}, {100 * es:.2f} pp" for name, es in largest.items()):
            sentences.append(f"The {group}s that add most to ES ({model}): {listed}.")
    return sentences


def scorecard_findings(scorecard: pd.DataFrame) -> list[str]:
    """Count the cells that match by their basis, and name the papers of the wrong ones."""
    missing = scorecard["verdict"] == "not_computed"
    cells = scorecard[~missing]
    sentences = []
    for basis, sentence in _BASES.items():
        if len(verdicts := cells.loc[cells["basis"] == basis, "verdict"]):
            sentences.append(sentence.format(verdicts.isin(AGREEING).sum(), len(verdicts)))
    if len(near := cells[cells["basis"] == "approximate"]):
        # A cell that is printed as 0 has no relative miss.
        worst = (near["difference"] / near["printed"].where(near["printed"] > 0)).abs().max()
        papers = ", ".join(map(paper_name, near["study"].unique()))
        sentences.append(
            f"{len(near)} cells of {papers} are only approximated, with "
            f"constants fitted to them. They miss by up to {worst:.1%}, and count as no match."
        )
    if len(errata := cells.loc[cells["verdict"] == "erratum", "study"]):
        counts = (f"{n} in {paper_name(name)}" for name, n in errata.value_counts().items())
        sentences.append(
            f"{len(errata)} published cells are wrong: {', '.join(counts)}. The list of cells that "
            "differ corrects them."
        )
    if missing.any():
        sentences.append(f"{missing.sum()} published cells were not computed, and are no miss.")
    return sentences

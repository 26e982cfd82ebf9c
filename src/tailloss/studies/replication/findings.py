"""The findings in plain words. On the stand-in they open with where we differ from print."""

import pandas as pd

from tailloss.analysis.case_figures import CaseFigures
from tailloss.analysis.result import Estimate
from tailloss.pipeline.catalogue import MAIN
from tailloss.present.table import Origin
from tailloss.present.wording import level
from tailloss.published import printed_values
from tailloss.studies.kerkkonen2026.bootstrap import ASRF, Resampled, interval
from tailloss.studies.kerkkonen2026.claims import Claim, Evidence
from tailloss.studies.kerkkonen2026.printed import OTHER_LEVEL, PRINTED_ALPHA
from tailloss.studies.kerkkonen2026.results import (
    CaseRow,
    best_var,
    computed,
    gap_to_asrf,
    printed_result,
)
from tailloss.studies.replication.noise import ASSUMED_SCENARIOS, var_noise
from tailloss.studies.replication.results import MainResults, Results
from tailloss.studies.replication.scorecard import AGREEING, USER_NOTE

_BASES = {
    "fitted": "{} of {} fitted cells match print. The stand-in was made to match them, so this is "
    "no evidence for the papers.",
    "inferred": "{} of {} cells of unprinted methods are within their tolerance of print. The "
    "methods were chosen for that, so this is weak evidence.",
    "recomputed": "{} of {} cells that follow from printed or public inputs match.",
}


def findings(results: Results) -> list[str]:
    """List what a reader should know first. A user's own portfolio comes before the thesis."""
    scorecard = results.lists.get("scorecard")
    cells = [] if scorecard is None else _scorecard(scorecard)
    if (main := results.main) is None:
        return cells
    book = [*_book(main, results.alpha), *_drivers(main.contributions)]
    if results.is_holdings:
        return book + _intervals(main)
    claims = claims_finding(main.claims, results.origin)
    thesis = [*_against_print(main, results.alpha), *_intervals(main), claims]
    if results.origin == "user":
        return [*book, f"The rest compares with the thesis. {USER_NOTE}", *thesis, *cells]
    return [*thesis, *main.agreement, *cells, *book]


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


def _against_print(main: MainResults, alpha: float) -> list[str]:
    if alpha != PRINTED_ALPHA:
        return [f"VaR is at {level(alpha)} here and {OTHER_LEVEL}, so its cells must differ."]
    baseline = printed_result(main.cases, "6", "baseline")
    gap = gap_to_asrf(baseline)
    if not (isinstance(baseline, CaseFigures) and isinstance(gap, Estimate)):
        return []
    printed = printed_values(MAIN)
    text = (
        f"Where we differ from print: the finite portfolio's VaR lies "
        f"{100 * gap.value:.2f} pp above the ASRF formula's, where the thesis "
        f"prints {printed['6', 'gap|baseline']:g}."
    )
    if isinstance(equal := gap_to_asrf(printed_result(main.cases, "6", "equal_weight")), Estimate):
        text += (
            f" With equal weights the gap is {100 * equal.value:+.2f} pp, where it "
            f"prints {printed['6', 'gap|equal_weight']:+g}."
        )
    if gaps := main.gaps:
        text += (
            f" On {len(gaps)} other stand-ins the first gap runs from "
            f"{100 * min(gaps):.3f} to {100 * max(gaps):.3f} pp."
        )
    first = printed["6", "var_mc|baseline"]
    second = printed["7", "var|A|global_share=1.00"]
    noise = (
        f"The thesis reports no simulation noise, and prints both {first:.2f}% and {second:.2f}% "
        "for that VaR. A plain simulation of "
        f"{ASSUMED_SCENARIOS:,} scenarios has a standard deviation of "
        f"{100 * var_noise(baseline, ASSUMED_SCENARIOS):.2f} pp here."
    )
    if baseline.exact_var is not None:
        noise += f" Our {baseline.exact_var:.2%} is exact."
    return [text, noise]


def _intervals(main: MainResults) -> list[str]:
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


def _scorecard(scorecard: pd.DataFrame) -> list[str]:
    missing = scorecard["verdict"] == "not_computed"
    cells = scorecard[~missing]
    sentences = []
    for basis, sentence in _BASES.items():
        if len(verdicts := cells.loc[cells["basis"] == basis, "verdict"]):
            sentences.append(sentence.format(verdicts.isin(AGREEING).sum(), len(verdicts)))
    if len(near := cells[cells["basis"] == "approximate"]):
        # A cell that is printed as 0 has no relative miss.
        worst = (near["difference"] / near["printed"].where(near["printed"] > 0)).abs().max()
        sentences.append(
            f"{len(near)} cells of {', '.join(near['study'].unique())} are only approximated, with "
            f"constants fitted to them. They miss by up to {worst:.1%}, and count as no match."
        )
    if errata := (cells["verdict"] == "erratum").sum():
        sentences.append(f"{errata} printed cells are wrong, and the scorecard corrects them.")
    if missing.any():
        sentences.append(f"{missing.sum()} printed cells were not computed; they count as no miss.")
    return sentences

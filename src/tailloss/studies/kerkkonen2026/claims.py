"""What the thesis claims, each claim with the results that test it."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from tailloss.analysis.case_figures import NotComputed
from tailloss.analysis.result import Estimate
from tailloss.arrays import Floats
from tailloss.core.portfolio import has_shorts
from tailloss.present.book.sample import Sample
from tailloss.studies.kerkkonen2026.bootstrap import (
    ASRF,
    BootstrapRow,
    Resampled,
    interval,
    printed_models,
    sample_quantile,
)
from tailloss.studies.kerkkonen2026.claim import Claim, Evidence, rising
from tailloss.studies.kerkkonen2026.description import NO_JOIN
from tailloss.studies.kerkkonen2026.limit import asrf_risk
from tailloss.studies.kerkkonen2026.printed_cases import printed_case
from tailloss.studies.kerkkonen2026.results import (
    NO_ASRF,
    CaseResults,
    best_var,
    gap_to_asrf,
    printed_result,
)

_NOT_RESAMPLED = NotComputed("bootstrap.cases lacks a model that it needs")
_MODELS = {ASRF: "ASRF", "one_factor": "one factor", "sector": "sectors", "state_lgd": "state LGD"}
_RANKING = ("sector", ASRF, "one_factor", "state_lgd")  # by printed VaR
_FEWEST_ISSUERS = 10  # on each side of the join, for an error that means something


def thesis_claims(
    sample: Sample,
    results: CaseResults,
    bootstrap: list[BootstrapRow],
    universe: pd.DataFrame | None,
    alpha: float,
) -> list[Claim]:
    """Test every claim. `universe` has the issuers of both exports, joined or not."""
    models = printed_models(bootstrap)
    return [
        *_orders_of_cases(results),
        *(_inside_interval(name, models.get(key)) for key, name in _MODELS.items()),
        _correlation_against_lgd(sample, alpha),
        _dependence_against_lgd(results),
        *_rankings(models),
        *_selectivity(universe),
    ]


def _vars(results: CaseResults, keys: Sequence[str]) -> list[Estimate | NotComputed]:
    cases = (printed_result(results, "7", key) for key in keys)
    return [found if isinstance(found, NotComputed) else best_var(found) for found in cases]


def _orders_of_cases(results: CaseResults) -> list[Claim]:
    portfolios = ["equal_weight", "baseline", "top50", "top10"]
    shares = [f"A|global_share={share:.2f}" for share in (0.25, 0.5, 0.75, 1)]
    copulas = ["B|gaussian", "B|nu=10", "B|nu=5", "B|nu=3"]
    strengths = ["C|constant", "C|mild", "C|medium", "C|strong"]
    return [
        Claim(
            "The gap to ASRF grows with concentration",
            "Gaps of equal weights, the baseline, the top 50 and the top 10",
            rising([gap_to_asrf(printed_result(results, "6", key)) for key in portfolios]),
        ),
        Claim(
            "VaR falls with the global share",
            "VaRs at shares of 0.25, 0.5, 0.75 and 1",
            rising(_vars(results, shares)),
        ),
        Claim(
            "VaR rises as ν falls",
            "VaRs of the Gaussian model and at ν = 10, 5 and 3",
            rising(_vars(results, copulas)),
        ),
        Claim(
            "State LGD: constant < mild < medium < strong",
            "VaRs in that order",
            rising(_vars(results, strengths)),
        ),
    ]


def _inside_interval(name: str, model: Resampled | None) -> Claim:
    evidence: Evidence | NotComputed = _NOT_RESAMPLED
    if model is not None:
        low, high = interval(model.plain)
        evidence = rising([low, model.point, high])
    return Claim(f"Bootstrap, {name}: P5 < point < P95", "VaRs in that order", evidence)


def _correlation_against_lgd(sample: Sample, alpha: float) -> Claim:
    def var(key: str) -> Estimate:
        return Estimate(asrf_risk(printed_case("5", key), sample, alpha).var)

    evidence: Evidence | NotComputed = NO_ASRF
    if not has_shorts(sample.book):
        evidence = rising([var("lgd=0.60") - var("lgd=0.45"), var("rho=0.24") - var("rho=0.12")])
    return Claim(
        "Correlation matters more than LGD",
        "Rises of ASRF VaR from an LGD of 45% to 60%, and from a ρ of 12% to 24%",
        evidence,
        fitted=True,
    )


def _dependence_against_lgd(results: CaseResults) -> Claim:
    def rise(low: str, high: str) -> Estimate | NotComputed:
        start, end = _vars(results, [low, high])
        if isinstance(start, NotComputed):
            return start
        return end if isinstance(end, NotComputed) else end - start

    return Claim(
        "Dependence matters more than LGD",
        "Rises of VaR from constant to strong state LGD, and from a global share of 0.25 to ν = 3",
        rising([rise("C|constant", "C|strong"), rise("A|global_share=0.25", "B|nu=3")]),
    )


def _rankings(models: dict[str, Resampled]) -> list[Claim]:
    """Compare the models replicate by replicate: each replicate gives them the same issuers."""

    def weigh(replicates: Callable[[Resampled, int], Floats]) -> Evidence | NotComputed:
        if any(key not in models for key in _RANKING):
            return _NOT_RESAMPLED
        ranked = [replicates(models[key], place) for place, key in enumerate(_RANKING)]
        intervals = [interval(higher - lower) for lower, higher in pairwise(ranked)]
        lows = [low for low, _ in intervals]
        return Evidence(lows, lows, upper_ends=[high for _, high in intervals])

    text = "The ranking survives the bootstrap"
    shows = "P5 of each difference in sectors < ASRF < one factor < state LGD"
    return [
        Claim(f"{text}, issuers alone", shows, weigh(lambda model, _: model.precise)),
        Claim(f"{text}, with simulation noise", shows, weigh(_with_own_noise)),
    ]


def _with_own_noise(model: Resampled, shift: int) -> Floats:
    """Take each replicate's noise from another replicate.

    Our models share their random numbers, so their noise would cancel in a difference. That of
    separate runs does not.
    """
    return model.precise + np.roll(model.plain - model.precise, shift)


def _selectivity(universe: pd.DataFrame | None) -> list[Claim]:
    shows = {
        "lower PDs": "Median PDs of matched and of unmatched issuers",
        "larger issuers": "Median EADs of unmatched and of matched issuers, over that of all",
        "less secured debt": "Secured shares of EAD, matched and unmatched",
    }
    return [
        Claim(f"The matched sample is selective: {what}", text, evidence, fitted=True)
        for (what, text), evidence in zip(shows.items(), _sample_contrasts(universe), strict=True)
    ]


def _sample_contrasts(universe: pd.DataFrame | None) -> list[Evidence | NotComputed]:
    """Set the matched issuers against the others: by PD, by size and by security."""
    if universe is None:
        return [NotComputed(NO_JOIN)] * 3
    matched = universe.dropna(subset=["pd", "ead"])
    unmatched = universe.drop(matched.index)
    rated = unmatched.dropna(subset="pd")
    indebted = unmatched.dropna(subset="ead")
    typical_ead = universe["ead"].median()

    def contrast(
        measure: Callable[[pd.DataFrame], Estimate], lower: pd.DataFrame, higher: pd.DataFrame
    ) -> Evidence | NotComputed:
        if min(len(lower), len(higher)) < _FEWEST_ISSUERS:
            return NotComputed(f"a side of the join has fewer than {_FEWEST_ISSUERS} issuers")
        return rising([measure(lower), measure(higher)])

    return [
        contrast(lambda side: sample_quantile(side["pd"].to_numpy(), 0.5), matched, rated),
        contrast(
            lambda side: sample_quantile(side["ead"].to_numpy() / typical_ead, 0.5),
            indebted,
            matched,
        ),
        contrast(_secured_share, matched, indebted),
    ]


def _secured_share(issuers: pd.DataFrame) -> Estimate:
    """Return the EAD-weighted share, with the error of a ratio estimator."""
    weight = issuers["ead"] / issuers["ead"].sum()
    share = float(weight @ issuers["secured"])
    return Estimate(share, float(np.linalg.norm(weight * (issuers["secured"] - share))))

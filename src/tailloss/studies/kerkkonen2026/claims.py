"""What the thesis claims, and how each verdict follows from estimates and their errors."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
import pandas as pd

from tailloss.analysis.case_figures import NotComputed
from tailloss.analysis.cases import set_up
from tailloss.analysis.result import Estimate
from tailloss.arrays import Floats
from tailloss.core.portfolio import has_shorts
from tailloss.present.book.sample import Sample
from tailloss.present.table import (
    NOT_COMPUTED,
    Cell,
    Column,
    Origin,
    Table,
    in_percent,
    standard_error,
)
from tailloss.studies.kerkkonen2026.bootstrap import (
    ASRF,
    BootstrapRow,
    Resampled,
    interval,
    printed_models,
    sample_quantile,
)
from tailloss.studies.kerkkonen2026.printed import printed_case
from tailloss.studies.kerkkonen2026.results import (
    NO_ASRF,
    NO_JOIN,
    CaseResults,
    asrf_risk,
    best_var,
    gap_to_asrf,
    printed_result,
)

Verdict = Literal["holds", "fails", "not resolved"]

# With a dozen claims of up to three steps, two errors would let chance decide one now and then.
DECISIVE_ERRORS = 3
_MOST_VALUES = 4

_NOT_RESAMPLED = NotComputed("bootstrap.cases lacks a model that it needs")
_MODELS = {ASRF: "ASRF", "one_factor": "one factor", "sector": "sectors", "state_lgd": "state LGD"}
_RANKING = ("sector", ASRF, "one_factor", "state_lgd")  # by printed VaR
_FEWEST_ISSUERS = 10  # on each side of the join, for an error that means something


@dataclass(frozen=True)
class Evidence:
    """The values that are shown for a claim, and the steps that must all be above 0.

    Where a step is the lower end of an interval, `upper_ends` has the other. Only that can refute.
    """

    values: Sequence[Estimate]
    steps: Sequence[Estimate]
    upper_ends: Sequence[Estimate] = ()

    @property
    def verdict(self) -> Verdict:
        """One step that is clearly not above 0 refutes; all must be clearly above to confirm."""
        if any(
            step.value <= -DECISIVE_ERRORS * step.error for step in self.upper_ends or self.steps
        ):
            return "fails"
        if all(step.value > DECISIVE_ERRORS * step.error for step in self.steps):
            return "holds"
        return "not resolved"


@dataclass(frozen=True)
class Claim:
    """`shows` names the values. A `fitted` claim rests on cells that the stand-in was fitted to."""

    text: str
    shows: str
    evidence: Evidence | NotComputed
    fitted: bool = False


def rising(values: Sequence[Estimate | NotComputed]) -> Evidence | NotComputed:
    """Weigh the claim that each value is above the one before it."""
    estimates = []
    for value in values:
        if isinstance(value, NotComputed):
            return value
        estimates.append(value)
    return Evidence(estimates, [after - before for before, after in pairwise(estimates)])


def claims_table(claims: list[Claim], origin: Origin, meaning: str) -> Table:
    """Show each claim's verdict, its values, and the step that comes nearest to refuting it."""
    columns = [
        Column("claim", "Claim"),
        Column("verdict", "On these data"),
        *(Column(f"value_{k}_percent", str(k), group="Value") for k in range(1, _MOST_VALUES + 1)),
        Column("smallest_step_pp", "Size (pp)", group="Smallest step"),
        Column("step_std_error_pp", "s.e. (pp)", group="Smallest step"),
        Column("values", "The values are"),
    ]
    rows: list[list[Cell]] = []
    for claim in claims:
        shows = claim.shows
        if claim.fitted and origin == "stand-in":
            shows += ". Fitted, so no evidence"
        rows.append([claim.text, *_cells(claim.evidence), shows])
    notes = [
        meaning,
        "A step is the rise from one value to the next. "
        f"A claim holds if every step is more than {DECISIVE_ERRORS} standard errors above 0, and "
        "fails if one is that far below. Otherwise it is not resolved. A ranking holds if the P5 "
        "of each difference is that far above 0, and fails if a P95 is that far below. The errors "
        "are those of the simulation, or for the matched sample those of sampling issuers.",
    ]
    return Table("claims", "The thesis's claims, tested", columns, rows, origin, notes)


def _cells(evidence: Evidence | NotComputed) -> list[Cell]:
    if isinstance(evidence, NotComputed):
        return [f"{NOT_COMPUTED}: {evidence.reason}", *[None] * (_MOST_VALUES + 2)]
    values: list[Cell] = [in_percent(value) for value in evidence.values]
    values += [None] * (_MOST_VALUES - len(values))
    step = min(evidence.steps, key=lambda step: step.value)
    return [evidence.verdict, *values, in_percent(step, spec=".3f"), standard_error(step.std_error)]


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
    return [case if isinstance(case, NotComputed) else best_var(case) for case in cases]


def _orders_of_cases(results: CaseResults) -> list[Claim]:
    portfolios = ["equal_weight", "baseline", "top50", "top10"]
    shares = rising(_vars(results, [f"A|global_share={g:.2f}" for g in (0.25, 0.5, 0.75, 1)]))
    copulas = rising(_vars(results, ["B|gaussian", "B|nu=10", "B|nu=5", "B|nu=3"]))
    strengths = rising(_vars(results, ["C|constant", "C|mild", "C|medium", "C|strong"]))
    return [
        Claim(
            "The gap to ASRF grows with concentration",
            "Gaps of equal weights, the baseline, the top 50 and the top 10",
            rising([gap_to_asrf(printed_result(results, "6", key)) for key in portfolios]),
        ),
        Claim("VaR falls with the global share", "VaRs at shares of 0.25, 0.5, 0.75 and 1", shares),
        Claim("VaR rises as ν falls", "VaRs of the Gaussian model and at ν = 10, 5 and 3", copulas),
        Claim("State LGD: constant < mild < medium < strong", "VaRs in that order", strengths),
    ]


def _inside_interval(name: str, model: Resampled | None) -> Claim:
    evidence: Evidence | NotComputed = _NOT_RESAMPLED
    if model is not None:
        low, high = interval(model.plain)
        evidence = rising([low, model.point, high])
    return Claim(f"Bootstrap, {name}: P5 < point < P95", "VaRs in that order", evidence)


def _correlation_against_lgd(sample: Sample, alpha: float) -> Claim:
    def var(key: str) -> Estimate:
        return Estimate(asrf_risk(*set_up(printed_case("5", key), sample.book), alpha).var)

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
    contrasts = [NotComputed(NO_JOIN)] * 3 if universe is None else _sample_contrasts(universe)
    return [
        Claim(f"The matched sample is selective: {what}", text, evidence, fitted=True)
        for (what, text), evidence in zip(shows.items(), contrasts, strict=True)
    ]


def _sample_contrasts(universe: pd.DataFrame) -> list[Evidence | NotComputed]:
    """Set the matched issuers against the others: by PD, by size and by security."""
    universe = universe.assign(size=universe["ead"] / universe["ead"].median())
    matched = universe.dropna(subset=["pd", "ead"])
    unmatched = universe.drop(matched.index)
    rated = unmatched.dropna(subset="pd")
    indebted = unmatched.dropna(subset="ead")

    def contrast(
        statistic: Callable[[pd.DataFrame], Estimate], lower: pd.DataFrame, higher: pd.DataFrame
    ) -> Evidence | NotComputed:
        if min(len(lower), len(higher)) < _FEWEST_ISSUERS:
            return NotComputed(f"a side of the join has fewer than {_FEWEST_ISSUERS} issuers")
        return rising([statistic(lower), statistic(higher)])

    return [
        contrast(lambda side: sample_quantile(side["pd"].to_numpy(), 0.5), matched, rated),
        contrast(lambda side: sample_quantile(side["size"].to_numpy(), 0.5), indebted, matched),
        contrast(_secured_share, matched, indebted),
    ]


def _secured_share(issuers: pd.DataFrame) -> Estimate:
    """Return the EAD-weighted share, with the error of a ratio estimator."""
    weight = issuers["ead"] / issuers["ead"].sum()
    share = float(weight @ issuers["secured"])
    return Estimate(share, float(np.linalg.norm(weight * (issuers["secured"] - share))))

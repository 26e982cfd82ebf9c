"""Whether the thesis was replicated, in three sentences and one picture."""

from tailloss.analysis.result import Estimate
from tailloss.pipeline.catalogue import MAIN
from tailloss.present.page import Bar, Bars
from tailloss.present.wording import level
from tailloss.published import printed_values
from tailloss.studies.kerkkonen2026.printed import OTHER_LEVEL, PRINTED_ALPHA, printed_spec
from tailloss.studies.kerkkonen2026.results import gap_to_asrf, model_label, printed_result
from tailloss.studies.replication.noise import distinct_results
from tailloss.studies.replication.results import MainResults

_SAME_GAP = 0.005  # pp; any nearer, and our two decimals could not show a difference


def verdict(main: MainResults, alpha: float) -> list[str]:
    """Say how near the stand-in comes, where we differ, and how little either shows."""
    if "verdict" in main.agreement:
        return [main.agreement["verdict"], *gap_finding(main), main.agreement["weakness"]]
    why = "It computes none of the thesis's simulated results."
    if alpha != PRINTED_ALPHA:
        why = other_level(alpha)
    return ["This run cannot say whether the thesis is replicated.", why]


def other_level(alpha: float) -> str:
    """Say why nothing can be compared at this level."""
    return f"VaR is at {level(alpha)} here and {OTHER_LEVEL}, so its cells must differ."


def gap_finding(main: MainResults) -> list[str]:
    """Set what finite names add to the ASRF VaR beside the published gaps."""
    if not (gaps := _gaps(main, "baseline")):
        return []
    ours, published = gaps
    stance = "agree with" if abs(ours - published) < _SAME_GAP else "differ from"
    text = (
        f"We {stance} the thesis on how much single issuers add to the VaR of an infinitely fine "
        f"portfolio (the ASRF formula): {ours:.2f} percentage points against the published "
        f"{published:g}"
    )
    if equal := _gaps(main, "equal_weight"):
        text += f", and with equal weights {equal[0]:+.2f} against {equal[1]:+g}"
    return [f"{text}."]


def verdict_bars(main: MainResults, alpha: float) -> list[Bars]:
    """Draw the results that the verdict counts. A fitted one would look like evidence."""
    bars = []
    for result in distinct_results(main.cases, alpha):
        ours = 100 * result.estimate.value
        published = [100 * value for value in result.printed]
        is_near = all(cell.agrees_with(result.estimate.value) for cell in result.cells)
        name = f"VaR: {model_label(result.case)}"
        if result.measure == "mean":
            name = "Mean loss, which follows from a fitted value"
        text = f"{_digits(ours)} against {' and '.join(map(_digits, published))}"
        bars.append(Bar(name, ours, text, alert="" if is_near else "Misses", marks=published))
    title = "Our results (bars) against the published ones (diamonds), in % of exposure"
    note = "Values that the synthetic data were fitted to are left out: their match proves nothing."
    return [Bars("published", title, bars, [note])] if bars else []


def _gaps(main: MainResults, key: str) -> tuple[float, float] | None:
    gap = gap_to_asrf(printed_result(main.cases, "6", key))
    if not isinstance(gap, Estimate):
        return None
    return 100 * gap.value, printed_values(MAIN)["6", f"gap|{key}"]


def _digits(value: float) -> str:
    return format(value, printed_spec(value))

"""Sentences that must read the same wherever a result is shown."""

from collections.abc import Mapping

from tailloss.core.facts import Facts
from tailloss.core.meaning import Meaning, loss_meaning

IN_A_PAST_YEAR = (
    "A row for a past year fixes the factor at that year's state, so its PDs are that year's and "
    "no correlation is left. In place of VaR and ES it shows the mean loss in such a year. Do not "
    "compare that with the other rows' VaRs."
)

LOSS_NAMES = {"default": "Defaults only", "migration": "With migration", "market": "With spreads"}
COUNTED = {
    "default": "defaults alone",
    "migration": "defaults and changes of rating",
    "market": "defaults, changes of rating and moves in spreads",
}


def level(alpha: float) -> str:
    """Write 0.999 as 99.9%."""
    return f"{100 * alpha:.10g}%"


def var_meaning(alpha: float, coverage: Facts | None = None, meaning: Meaning | None = None) -> str:
    """Say what a VaR is, and how much of the exposure stands behind it."""
    text = f"VaR is the {level(alpha)} quantile of {loss_meaning(meaning)}"
    return f"{text} {coverage_note(coverage)}" if coverage else text


def var_meanings(alpha: float, coverage: Facts | None, meanings: Mapping[str, Meaning]) -> str:
    """Say what VaR is in a table whose rows, given by label, may count different losses."""
    labels: dict[str, list[str]] = {}
    for label, meaning in meanings.items():
        labels.setdefault(loss_meaning(meaning), []).append(label)
    if len(labels) < 2:
        return var_meaning(alpha, coverage, next(iter(meanings.values()), None))
    usual = loss_meaning() if loss_meaning() in labels else None
    sentences = [
        f"For “{'”, “'.join(names)}”, VaR is the {level(alpha)} quantile of {text}"
        for text, names in labels.items()
        if text != usual
    ]
    if usual:
        sentences.append(f"Elsewhere it is that of {usual}")
    if coverage:
        sentences.append(coverage_note(coverage))
    return " ".join(sentences)


def coverage_note(facts: Facts) -> str:
    """Say how much of the file's debt a figure covers, and how much of it rests on a fallback."""
    return (
        f"These figures cover {facts.covered_share:.1%} of the debt in the file. Of the exposure, "
        f"{facts.assumed_rating_share:.1%} rests on an assumed rating or PD, and "
        f"{facts.fallback_share:.1%} on a fallback LGD."
    )

"""Sentences that must read the same wherever a result is shown."""

from collections.abc import Mapping
from typing import Protocol

# Why a row was not computed.
NO_PRICES = "no prices were given (--prices)"
NO_SECTORS = "the portfolio has no sectors"

IN_A_PAST_YEAR = (
    "A row for a past year fixes the factor at that year's state, so its PDs are that year's and "
    "no correlation is left. In place of VaR and ES it shows the mean loss in such a year. Do not "
    "compare that with the other rows' VaRs."
)

LOSS_NAMES = {"default": "Defaults only", "migration": "With migration", "market": "With spreads"}
# What each loss counts, and what it leaves out.
_LOSSES = {
    "default": (", default-only loss on the stated exposure", "spread or downgrade loss"),
    "migration": (
        " loss of value from defaults and changes of rating, with each rating's spreads held fixed",
        "loss from moves in spreads, interest rates or currencies",
    ),
    "market": (
        " loss of value from defaults, changes of rating and moves in spreads",
        "loss from interest rates or currencies",
    ),
}
_NUMBERS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven")


class Meaning(Protocol):
    """What a loss counts, and over what time. A `Loss` has it as `meaning`."""

    @property
    def loss(self) -> str:
        """One of "default", "migration" and "market"."""

    @property
    def horizon(self) -> float:
        """In years."""

    @property
    def run_off(self) -> bool:
        """Whether a bond is at risk until its maturity only."""


class Coverage(Protocol):
    """The shares that stand beside a VaR. A portfolio's `facts` have them."""

    @property
    def covered_share(self) -> float:
        """The portfolio over all the debt in the file."""

    @property
    def assumed_rating_share(self) -> float:
        """The part of the portfolio on a fallback rating or PD."""

    @property
    def fallback_share(self) -> float:
        """The part of the portfolio on the fallback LGD."""


def level(alpha: float) -> str:
    """Write 0.999 as 99.9%."""
    return f"{100 * alpha:.10g}%"


def horizon_name(years: float) -> str:
    """Write a horizon as an adjective, such as "one-year", "six-month" or "2.5-year"."""
    if years >= 1 and years == round(years):
        return f"{_NUMBERS[round(years) - 1]}-year"
    months = round(12 * years)
    if months < 12 and abs(12 * years - months) < 0.05:
        return f"{_NUMBERS[months - 1]}-month"
    return f"{years:g}-year"


def loss_meaning(meaning: Meaning | None = None) -> str:
    """Say what a loss counts and leaves out. By default it is one year's loss from defaults."""
    kind = meaning.loss if meaning else "default"
    horizon = horizon_name(meaning.horizon if meaning else 1)
    counted, left_out = _LOSSES[kind]
    article = "an" if horizon.startswith(("e", "8")) else "a"
    tested = ", and has not been tested against realised losses."
    if kind == "default" and horizon == "one-year":
        tested = (
            ". History can test its default counts (tailloss backtest), but not so rare a loss."
        )
    text = f"{article} {horizon}{counted}. It has no {left_out}{tested}"
    if meaning and meaning.run_off:
        return f"{text} A bond that matures earlier is at risk until then only."
    if meaning and meaning.horizon > 1:
        return f"{text} A bond that matures earlier is rolled over."
    return text


def var_meaning(
    alpha: float, coverage: Coverage | None = None, meaning: Meaning | None = None
) -> str:
    """Say what a VaR is, and how much of the exposure stands behind it."""
    text = f"VaR is the {level(alpha)} quantile of {loss_meaning(meaning)}"
    return f"{text} {coverage_note(coverage)}" if coverage else text


def var_meanings(alpha: float, coverage: Coverage | None, meanings: Mapping[str, Meaning]) -> str:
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


def coverage_note(coverage: Coverage) -> str:
    """Say how much of the file's debt a figure covers, and how much of it rests on a fallback."""
    return (
        f"Debt in the file that it covers: {coverage.covered_share:.1%}. "
        f"Exposure on an assumed rating or PD: {coverage.assumed_rating_share:.1%}; "
        f"on a fallback LGD: {coverage.fallback_share:.1%}."
    )

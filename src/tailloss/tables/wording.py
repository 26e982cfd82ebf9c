"""Sentences that must read the same wherever a result is shown."""

from typing import Protocol

# Why a row was not computed.
NO_PRICES = "no prices were given (--prices)"
NO_SECTORS = "the portfolio has no sectors"

DEFAULT_ONLY = (
    "a one-year, default-only loss on the stated exposure. It has no spread or downgrade loss, "
    "and is not backtested."
)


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


def var_meaning(alpha: float, coverage: Coverage | None = None, meaning: str = DEFAULT_ONLY) -> str:
    """Say what a VaR is, and how much of the exposure stands behind it."""
    text = f"VaR is the {level(alpha)} quantile of {meaning}"
    return f"{text} {coverage_note(coverage)}" if coverage else text


def coverage_note(coverage: Coverage) -> str:
    """Say how much of the file's debt a figure covers, and how much of it rests on a fallback."""
    return (
        f"Debt in the file that it covers: {coverage.covered_share:.1%}. "
        f"Exposure on an assumed rating or PD: {coverage.assumed_rating_share:.1%}; "
        f"on a fallback LGD: {coverage.fallback_share:.1%}."
    )

"""Sentences that must read the same wherever a result is shown."""

# Why a row was not computed.
NO_PRICES = "no prices were given (--prices)"
NO_SECTORS = "the portfolio has no sectors"


def level(alpha: float) -> str:
    """Write 0.999 as 99.9%."""
    return f"{100 * alpha:.10g}%"


def var_meaning(alpha: float, joined_share: float | None, fallback_share: float | None) -> str:
    """Say what a VaR is, and how much of the exposure stands behind it."""
    text = (
        f"VaR is the {level(alpha)} quantile of a one-year, default-only loss on the stated "
        "exposure. It has no spread or downgrade loss, and is not backtested."
    )
    if joined_share is not None:
        text += f" Exposure joined into the portfolio: {joined_share:.1%}."
    if fallback_share is not None:
        text += f" Exposure on a fallback LGD: {fallback_share:.1%}."
    return text

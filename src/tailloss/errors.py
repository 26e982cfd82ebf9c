"""The errors that bad input raises."""

from collections.abc import Iterable


class InputError(ValueError):
    """A file, setting or argument cannot be used. The message names the cause and the remedy.

    Examples
    --------
    >>> tl.Model(nu=0)
    Traceback (most recent call last):
    tailloss.errors.InputError: nu must be finite and at least 1, not 0.
    """


class Unsupported(InputError):
    """An engine cannot compute this model or portfolio. The message names one that can.

    Examples
    --------
    >>> tl.asrf(tl.Portfolio(issuer=["A"], ead=[1], pd=[0.01], lgd=[0.6]), tl.Model(nu=5))
    Traceback (most recent call last):
    tailloss.errors.Unsupported: asrf cannot compute a t-copula (nu). Use simulate...
    """


def first_few(items: Iterable[object], limit: int = 5) -> str:
    """List the first items for a message, and say how many are left."""
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - limit:,} more" if len(texts) > limit else ""
    return ", ".join(texts[:limit]) + rest

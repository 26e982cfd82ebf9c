"""The errors that bad input raises, and the checks of single arguments."""

from collections.abc import Iterable
from numbers import Real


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


def is_real(value: object) -> bool:
    """Whether `value` is a number, which True and False are not."""
    return isinstance(value, Real) and not isinstance(value, bool)


def require(name: str, value: object, valid: bool, rule: str) -> None:
    """Refuse the `value` of the argument `name` unless it is `valid`, and state the `rule`."""
    if not valid:
        raise InputError(f"{name} must be {rule}, not {value}.")

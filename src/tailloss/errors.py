"""The errors that bad input raises, and the checks of single arguments."""

import re
from collections.abc import Iterable
from numbers import Real

OUT_OF_MEMORY = "out of memory. Ask for fewer scenarios, threads or cores, or allow more memory."

_LONGEST_ITEM = 200
_LONGEST_LINE = 1000
_ENDLESS_WORD = re.compile(r"(\S{60})\S{240,}(\S{20})")  # longer than any path


class InputError(ValueError):
    """A file, setting or argument cannot be used. The message names the cause and the remedy.

    Examples
    --------
    >>> tl.Model(nu=0)
    Traceback (most recent call last):
    tailloss.errors.InputError: nu must be finite and at least 1, not 0.
    """

    def __init__(self, message: object = "") -> None:
        # A message quotes users' text, and a library's caller prints it as it is.
        super().__init__(fit_to_print(str(message)))


class Unsupported(InputError):
    """An engine cannot compute this model or portfolio. The message names one that can.

    Examples
    --------
    >>> tl.asrf(tl.Portfolio(issuer=["A"], ead=[1], pd=[0.01], lgd=[0.6]), tl.Model(nu=5))
    Traceback (most recent call last):
    tailloss.errors.Unsupported: asrf cannot compute a t-copula (nu). Use simulate...
    """


class NoRows(InputError):
    """A table with a header alone."""


class FaultyModel(InputError):
    """A user's own model has failed. That stops a run, where other bad cases get a row's note."""


def shortened(value: object, limit: int = _LONGEST_ITEM) -> str:
    """Put a user's text on one line, without control codes, and without its middle if long."""
    text = _ENDLESS_WORD.sub(r"\1...\2", str(value))
    if len(text) > limit:
        text = f"{text[: limit // 2]}...{text[-limit // 2 :]}"
    return "".join(sign if sign.isprintable() else " " for sign in text)


def fit_to_print(message: str) -> str:
    """Shorten each line of a message. The cause at its start and the remedy at its end stay."""
    return "\n".join(shortened(line, _LONGEST_LINE) for line in message.split("\n"))


def first_few(items: Iterable[object], limit: int = 5) -> str:
    """List the first items for a message, and say how many are left."""
    texts = list(items)
    rest = f" and {len(texts) - limit:,} more" if len(texts) > limit else ""
    return ", ".join(map(shortened, texts[:limit])) + rest


def is_real(value: object) -> bool:
    """Whether `value` is a number, which True and False are not."""
    return isinstance(value, Real) and not isinstance(value, bool)


def require(name: str, value: object, valid: bool, rule: str) -> None:
    """Refuse the `value` of the argument `name` unless it is `valid`, and state the `rule`."""
    if not valid:
        raise InputError(f"{name} must be {rule}, not {value}.")

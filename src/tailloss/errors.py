"""The errors that bad input raises."""

from collections.abc import Iterable


class InputError(ValueError):
    """A file, setting or argument cannot be used. The message names the cause and the remedy."""


class Unsupported(InputError):
    """An engine cannot compute this model or portfolio. The message names one that can."""


def first_few(items: Iterable[object], limit: int = 5) -> str:
    """List the first items for a message, and say how many are left."""
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - limit:,} more" if len(texts) > limit else ""
    return ", ".join(texts[:limit]) + rest

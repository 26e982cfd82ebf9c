"""Users' text stays text in every format."""

import re

# A spreadsheet takes a cell that starts with one of these for a formula. Text that already
# starts with apostrophes before one gets another, so that the escape can always be undone.
_FORMULA = re.compile(r"'*\s*[=+\-@\t\r]")


def escape_csv(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run."""
    return f"'{text}" if _FORMULA.match(text) else text


def unescape_csv(text: str) -> str:
    """Undo `escape_csv`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text

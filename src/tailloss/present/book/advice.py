"""A committee's page says what was assumed. How to change that is for whoever runs the command."""

import re
from dataclasses import replace

from tailloss.core.notes import Note

_FLAG = r"(?<![\w-])--[a-z]"
_ASIDE = re.compile(rf" \((tailloss |[^()]*{_FLAG})[^()]*\)")


def statement(note: Note) -> str:
    """Return a note without its remedy."""
    return without_flags(str(replace(note, remedy="")).strip())


def without_flags(text: str) -> str:
    """Drop the brackets that name a command or a flag, and any later sentence that names a flag."""
    first, *later = re.split(r"(?<=\.) ", _ASIDE.sub("", text))
    kept = [sentence for sentence in later if not re.search(_FLAG, sentence)]
    return " ".join([first, *kept])

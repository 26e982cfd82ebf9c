"""What the commands say on standard error."""

import sys
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from tailloss.errors import first_few, fit_to_print

if TYPE_CHECKING:
    from tailloss.core.notes import Note
    from tailloss.inputs.holdings.account import Assembly

_FEW_ROWS = 5


def say(lines: Iterable[object]) -> None:
    """Print sentences or notes, a line each."""
    for line in lines:
        print(fit_to_print(str(line)), file=sys.stderr)


def tell_account(assembly: "Assembly", flags: Mapping[str, Any]) -> None:
    """Say how the files were read, and which rows were left out."""
    from tailloss.inputs.holdings.account import describe

    excluded = assembly.account.excluded
    say([describe(assembly, _wants_all(flags))])
    if _wants_all(flags) or len(excluded) <= _FEW_ROWS:
        left_out = excluded.groupby(["file", "reason"])["row"]
        say(
            f"{file}, row {first_few(rows, 20)}: left out, {why}." for (file, why), rows in left_out
        )


def tell_notes(notes: Iterable["Note"], flags: Mapping[str, Any]) -> None:
    """End with the notes that matter, or with all."""
    from tailloss.core.notes import unsaid
    from tailloss.present.brief_notes import brief_notes

    sys.stdout.flush()  # so that they follow the result in a file too
    say(unsaid(notes) if _wants_all(flags) else brief_notes(notes, "--notes prints all in full"))


def _wants_all(flags: Mapping[str, Any]) -> bool:
    """With --json, standard error is all that a person reads."""
    return bool(flags.get("notes") or flags.get("as_json"))

"""What the commands say on standard error."""

import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

from tailloss.errors import first_few, fit_to_print

if TYPE_CHECKING:
    from tailloss.inputs.holdings.account import Assembly


def say(lines: Iterable[object]) -> None:
    """Print sentences or notes, a line each."""
    for line in lines:
        print(fit_to_print(str(line)), file=sys.stderr)


def tell_account(assembly: "Assembly") -> None:
    """Say how the files were read, and which rows were left out."""
    from tailloss.inputs.holdings.account import describe

    left_out = assembly.account.excluded.groupby(["file", "reason"])["row"]
    say([describe(assembly)])
    say(f"{file}, row {first_few(rows, 20)}: left out, {why}." for (file, why), rows in left_out)

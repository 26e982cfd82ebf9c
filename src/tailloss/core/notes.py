"""Notes: each says one thing that was dropped, merged, converted or assumed."""

import warnings
import zlib
from base64 import b64decode, b64encode
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from tailloss.errors import fit_to_print, shortened

if TYPE_CHECKING:
    import pandas as pd

LEFT_OUT = "left_out_"  # how the key starts for rows that are in no figure
CAUTION = "caution_"  # and for a figure that an engine does not trust, and has warned of at once

_NAMES_KEPT = 3


@dataclass(frozen=True)
class Note:
    """One thing that was dropped, merged, converted or assumed on the way to a number.

    ``str(note)`` is the sentence that the command prints and the library warns of.

    Attributes
    ----------
    key
        The kind of note, for programs to go by, such as "fallback_lgd". It starts with
        "left_out_" for rows that are in no figure, and with "caution_" for an engine's warning.
    text
        What was done.
    remedy
        What to do if that is not right.
    share
        The part of the exposure that it concerns, counting long and short amounts alike. For rows
        that were left out, it is their part of all the amounts in the file.
    names
        The largest issuers that it concerns, the largest first.
    packed_rows
        The rows that it concerns, by file, in a compact form for tailloss's own use.

    Examples
    --------
    >>> frame = pd.DataFrame({"issuer": ["A", "B"], "ead": [3, 1], "pd": 0.01, "lgd": [0.4, None]})
    >>> (note,) = tl.read_portfolio(frame).notes
    >>> note.key, note.share, note.names
    ('fallback_lgd', 0.25, ('B',))
    """

    key: str
    text: str
    remedy: str
    share: float = 1.0
    names: tuple[str, ...] = ()
    # Packed, since a note on a million rows is stored with its portfolio.
    packed_rows: Mapping[str, str] = field(default_factory=dict, repr=False, compare=False)

    def __str__(self) -> str:
        extent = []
        names = "; ".join(map(shortened, self.names))
        if self.share and not self.key.startswith(CAUTION):
            share = f"{self.share:.1%}" if self.share >= 0.0005 else "under 0.1%"
            whole = "all in the file" if self.key.startswith(LEFT_OUT) else "the exposure"
            extent.append(f"{share} of {whole}")
        if 0 < len(self.names) < _NAMES_KEPT:
            extent.append(names)
        elif self.names and self.share < 1:
            extent.append(f"above all {names}")
        bracket = f" ({': '.join(extent)})" if extent else ""
        return fit_to_print(f"{self.text}{bracket}. {self.remedy}".replace("\n", " "))


def about(rows: "pd.DataFrame", chosen: ArrayLike, note: Note) -> list[Note]:
    """Return the note with the share and the names of the `chosen` rows, or none without any."""
    chosen = np.asarray(chosen, dtype=bool)
    if not chosen.any():
        return []
    places, issuers = rows["issuer"][chosen].factorize(sort=True)
    sizes = np.abs(np.nan_to_num(rows["ead"].to_numpy(float)[chosen]))
    by_issuer = np.bincount(places + 1, sizes)[1:]  # a row without a name has the place -1
    names = tuple(map(str, issuers[np.argsort(-by_issuer, kind="stable")[:_NAMES_KEPT]]))
    packed = {}
    if "file" in rows and "row" in rows:
        for file, of_file in rows.loc[chosen, ["file", "row"]].dropna().groupby("file")["row"]:
            steps = np.diff(of_file.to_numpy("<i8"), prepend=0)
            packed[str(file)] = b64encode(zlib.compress(steps.tobytes())).decode()
    return [replace(note, share=share_of(rows["ead"], chosen), names=names, packed_rows=packed)]


def rows_of(note: Note) -> dict[str, np.ndarray]:
    """Return the numbers of the rows that a note concerns, by file, where they are known."""
    return {
        file: np.frombuffer(zlib.decompress(b64decode(packed)), "<i8").cumsum()
        for file, packed in note.packed_rows.items()
    }


def share_of(amounts: ArrayLike, part: ArrayLike) -> float:
    """Return the share of the amounts, long and short alike, in the `part` of each row."""
    sizes = np.abs(np.nan_to_num(np.asarray(amounts, dtype=float)))
    whole = np.sort(sizes).sum()  # sorted, so that the order of the rows changes no digit
    return float(np.sort(sizes * np.asarray(part, dtype=float)).sum() / whole) if whole else 0.0


def prefixed(opening: str, notes: Iterable[Note]) -> list[Note]:
    """Say what the notes are of, such as a file or one of two books."""
    return [replace(note, text=f"{opening}: {note.text}") for note in notes]


def by_weight(notes: Iterable[Note]) -> list[Note]:
    """Return each note once, the one with the largest share first."""
    return sorted(dict.fromkeys(notes), key=lambda note: -note.share)


def warn_of(notes: Iterable[Note]) -> None:
    """Warn the caller of a public function of each note."""
    for note in unsaid(notes):
        warnings.warn(str(note), stacklevel=3)


def unsaid(notes: Iterable[Note]) -> list[Note]:
    """Return the notes that no engine has warned of, the one with the largest share first."""
    return by_weight(note for note in notes if not note.key.startswith(CAUTION))


def notes_to_json(notes: Iterable[Note], with_rows: bool = False) -> list[dict[str, Any]]:
    """Return the form in which notes are printed as JSON, or `with_rows` stored."""
    forms = [vars(note) | {"names": list(note.names)} for note in notes]
    return [{key: form[key] for key in form if with_rows or key != "packed_rows"} for form in forms]


def notes_from_json(stored: Iterable[Mapping[str, Any]]) -> tuple[Note, ...]:
    """Read what `notes_to_json` gave."""
    return tuple(Note(**{**note, "names": tuple(note["names"])}) for note in stored)

"""Flags that several commands share, and the layer of settings that they make."""

import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

from tailloss.cli.flags import Flags
from tailloss.errors import InputError
from tailloss.resources import users_path

if TYPE_CHECKING:
    from tailloss.config.schema import Config
    from tailloss.present.chart import Chart

_KINDS = (
    "pd_file", "bond_file", "portfolio", "prices", "rating_table", "sector_correlation",
    "five_year_pds", "ratings", "transitions", "spreads", "base_rate", "history",
    "lgd_history", "transition_history",
)  # fmt: skip
_UNITS = ("pd_unit", "lgd_unit", "rho_unit")
_READING = ("column", "sheet", "encoding", "decimal", "date_order", *_UNITS)
_FILES = (*_KINDS, "overrides", "previous", "benchmark")
_EXPOSURE = ("as_of", "unrated", "pd_rule", "shorts")


def files(text: str) -> Any:
    """Make a flag that names files."""
    return Option(metavar="F", help=f"{text} Repeat it to stack files.")


Book = Annotated[
    list[Path], Argument(metavar="BOOK", help="Holdings, as for risk. Several files stack.")
]
PdFile = Annotated[list[Path] | None, files("A row per company: name, PD, sector.")]
BondFile = Annotated[
    list[Path] | None, files("A row per instrument: issuer, amount, type, seniority.")
]
Overrides = Annotated[
    list[Path] | None, files("Pairs of names to join, to group or to keep apart.")
]
RatingTable = Annotated[
    Path | None, Option(metavar="F", help="Ratings and their PDs, in place of S&P's.")
]
SectorCorrelation = Annotated[
    Path | None, Option(metavar="F", help="A correlation matrix by sector.")
]
Matching = Annotated[
    Literal["thesis", "improved"] | None, Option(help="How names are matched; thesis by default.")
]
ConfigFile = Annotated[
    list[Path] | None, Option(metavar="F", help="Settings that differ from the defaults.")
]
Figure = Annotated[Path | None, Option(metavar="F", help="Draw the result, as PNG or PDF.")]
AsOf = Annotated[
    str | None, Option(metavar="YYYY-MM-DD", help="The date that maturities are counted from.")
]
Unrated = Annotated[
    str | None,
    Option(metavar="RATING|PD|exclude", help="What to do with holdings that have no PD or rating."),
]

Column = Annotated[
    list[str] | None,
    Option(
        metavar="FIELD=HEADER",
        help=(
            "Name a column, such as ead='Par Value'. This flag and the next ones apply to one "
            "kind of file if you put it in front, as in bond_file:issuer=Title."
        ),
    ),
]
Sheet = Annotated[list[str] | None, Option(metavar="NAME|NUMBER", help="The sheet of a workbook.")]
Encoding = Annotated[
    list[str] | None, Option(metavar="NAME", help="The encoding of a text file, such as cp1250.")
]
Decimal = Annotated[list[str] | None, Option(metavar="point|comma", help="The decimal mark.")]
DateOrder = Annotated[list[str] | None, Option(metavar="dmy|mdy", help="Day first or month first.")]
Unit = Annotated[
    list[str] | None, Option(metavar="fraction|percent", help="The unit of that column.")
]

FILE_FORM: Flags = {
    "column": Column,
    "sheet": Sheet,
    "encoding": Encoding,
    "decimal": Decimal,
    "date_order": DateOrder,
}
READING: Flags = {
    "config_file": ConfigFile,
    "rating_table": RatingTable,
    **FILE_FORM,
    "pd_unit": Unit,
}
HOLDINGS: Flags = {
    "notes": Annotated[
        bool | None, Option("--notes", help="Print every note in full, and the rows left out.")
    ],
    **READING,
    "lgd_unit": Unit,
    "rho_unit": Unit,
    "as_of": AsOf,
    "unrated": Unrated,
    "ratings": Annotated[
        list[Path] | None, files("Issuers' ratings or PDs, for holdings that have none.")
    ],
    "overrides": Overrides,
    "matching": Annotated[
        Literal["thesis", "improved"] | None,
        Option(help="How holdings merge into issuers; improved by default."),
    ],
    "pd_rule": Annotated[
        str | None,
        Option(metavar="own|max", help="An issuer's rows keep their own PDs, or take its worst."),
    ],
    "shorts": Annotated[
        str | None, Option(metavar="net", help="Take negative amounts as short bonds.")
    ],
}


def layers(flags: Mapping[str, Any], kinds: Sequence[str]) -> list[dict[str, Any]]:
    """The config files, then the flags. A reading flag without a kind applies to `kinds`."""
    from tailloss.config.loading import read_layer

    inputs: dict[str, Any] = {}
    rate = _rate_from(flags.get("base_rate"))
    for kind in (kind for kind in _FILES if flags.get(kind)):
        given = flags[kind] if isinstance(flags[kind], list | tuple) else [flags[kind]]
        inputs[kind] = [str(users_path(path).absolute()) for path in given]
    if "portfolio" in inputs:  # a flag outranks the other kind of input in a config
        inputs = {"pd_file": None, "bond_file": None} | inputs
    elif "pd_file" in inputs or "bond_file" in inputs:
        inputs["portfolio"] = None
    method = flags.get("matching")
    layer: dict[str, Any] = {
        "inputs": inputs,
        "reading": _reading(flags, kinds),
        "exposure": {key: flags[key] for key in _EXPOSURE if flags.get(key) is not None},
        "matching": dict.fromkeys(("method", "holdings"), method) if method else {},
    }
    if flags.get("base_rate") is not None:  # a rate or a file, in place of either in a config
        layer["market"] = {"base_rate": rate}
        if rate is not None:
            inputs["base_rate"] = None
    layer |= {key: flags[key] for key in ("alpha", "seed") if flags.get(key) is not None}
    layer |= {"overwrite": True} if flags.get("overwrite") else {}
    return [*(read_layer(Path(path)) for path in flags.get("config_file") or ()), layer]


def _rate_from(text: str | None) -> float | None:
    """Read the value of --base-rate, or return None if it names a file."""
    if text is None or users_path(text).is_file():
        return None
    try:
        rate = float(text.strip().removesuffix("%"))
    except ValueError:
        raise InputError(
            f"--base-rate must be a rate such as 0.03 or 3%, or a file that exists, not {text}."
        ) from None
    from tailloss.core.rating_tables import checked_base_rate

    return checked_base_rate(rate / 100 if "%" in text else rate)


def check_outputs(
    outputs: Sequence[Path | None], config: "Config", flags: Mapping[str, Any]
) -> None:
    """Refuse a bad name before any work, so that no output is partial and no input is lost."""
    from tailloss.present.writers.frames import check_frame_path

    if flags.get("figure"):
        figure = Path(flags["figure"])
        if figure.suffix.lower() not in (".png", ".pdf") or figure.is_dir():
            raise InputError(f"--figure {figure}: name a file that ends in .png or .pdf.")
    taken = [*config.inputs.all_paths(), *map(Path, flags.get("config_file") or ())]
    for path in map(Path, filter(None, [*outputs, flags.get("figure")])):
        if any(_is_same(path, other) for other in taken):
            raise InputError(f"{path} is also an input or another output. Choose another name.")
        taken.append(path)
    for path in filter(None, outputs):
        check_frame_path(path)


def _is_same(one: Path, other: Path) -> bool:
    if one.exists() and other.exists():  # some file systems ignore case
        return one.samefile(other)
    return one.resolve() == other.resolve()


def _reading(flags: Mapping[str, Any], kinds: Sequence[str]) -> dict[str, Any]:
    reading: dict[str, Any] = {}
    for key in _READING:
        for text in flags.get(key) or ():
            prefix, _, rest = text.partition(":")
            kind = prefix.replace("-", "_")
            chosen, value = ([kind], rest) if kind in _KINDS else (kinds, text)
            if key == "column" and "=" not in value:
                raise InputError(f"--column {text}: write FIELD=HEADER, such as ead='Par Value'.")
            for options in (reading.setdefault(name, {}) for name in chosen):
                if key == "column":
                    field, _, header = value.partition("=")
                    options.setdefault("columns", {})[field] = header
                else:
                    options[key] = value
    return reading


def choices(flag: str, texts: list[str] | None) -> dict[str, list[str]] | None:
    """Read the values of a flag that picks rows, each as COLUMN=VALUE."""
    values: dict[str, list[str]] = {}
    for text in texts or ():
        column, equals, value = (part.strip() for part in text.partition("="))
        if not (column and equals and value):
            raise InputError(f"{flag} {text}: write COLUMN=VALUE, such as sector=Energy.")
        same = next((name for name in values if name.casefold() == column.casefold()), column)
        values.setdefault(same, []).append(value)
    return values or None


def save_figure(draw: Callable[[], "Chart"], path: Path) -> None:
    """Write the file of --figure."""
    from tailloss.present.chart import house_style
    from tailloss.storage import replacing

    # A chart saves both formats under its own name, and only one is wanted here.
    with house_style(), tempfile.TemporaryDirectory() as folder, replacing(path) as draft:
        chart = draw()
        chart.save(Path(folder))
        draft.write_bytes((Path(folder) / f"{chart.name}{path.suffix.lower()}").read_bytes())

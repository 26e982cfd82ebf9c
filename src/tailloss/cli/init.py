"""The command `tailloss init`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from tailloss.errors import InputError
from tailloss.resources import DEFAULT_CONFIG
from tailloss.storage import write_text

_HEADING = """\
# The settings of this project. Every default is shown, commented out: remove the "# " from a line,
# and from the headings above it, to change it. Put your files in data/raw/, and name them under
# inputs, such as portfolio: data/raw/holdings.csv.
"""


def init(
    directory: Annotated[Path, Argument(metavar="DIR", help="The folder of the new project.")],
) -> None:
    """Start a project: a config with the defaults commented out, and an empty data/raw/."""
    from tailloss.config.json_schema import SCHEMA_FILE, SCHEMA_LINE, schema_text

    config = directory / "config" / "config.yaml"
    if config.exists():
        raise InputError(f"{config} already exists, and is left as it is.")
    defaults = DEFAULT_CONFIG.read_text("utf-8").partition("\n\n")[2].splitlines()
    (directory / "data" / "raw").mkdir(parents=True, exist_ok=True)
    commented = (f"# {line}" if line else "" for line in defaults)
    write_text(config, "\n".join([SCHEMA_LINE, _HEADING, *commented, ""]))
    write_text(config.with_name(SCHEMA_FILE), schema_text())
    if not (ignored := directory / ".gitignore").exists():
        write_text(ignored, "/data/raw/\n/results/\n.snakemake/\n")
    print(f"Put your files in {directory / 'data' / 'raw'}, name them in {config}, then run:")
    print(f'  tailloss run --directory "{directory}"')

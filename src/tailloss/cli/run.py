"""The command `tailloss run`."""

import json
import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import platformdirs
import typer
from typer import Argument, Option

from tailloss.cli import model_flags, options
from tailloss.cli.flags import Flags, takes
from tailloss.errors import InputError
from tailloss.start_up import is_writable, scratch_folder

_BOOK_REPORT: Flags = {
    "previous": Annotated[
        list[Path] | None,
        Option(metavar="F", help="Earlier holdings, for the book's report. Repeat it for a trend."),
    ],
    "benchmark": Annotated[
        list[Path] | None, options.files("The holdings of a benchmark, for the same.")
    ],
    "name": Annotated[str | None, Option(metavar="TEXT", help="The title of the book's report.")],
    "levels": Annotated[
        list[float] | None,
        Option(
            "--alpha",
            metavar="A",
            help="A level of VaR and ES. Repeat it for the book's report: the highest leads.",
        ),
    ],
    **{name: model_flags.LOSS[name] for name in ("transitions", "spreads", "base_rate")},
    "history": Annotated[
        list[Path] | None, options.files("Defaults by year and rating, in place of S&P's.")
    ],
}


def _book_layer(flags: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings that the flags make, other than those of files."""
    layer: dict[str, Any] = {"book": {}}
    if flags["name"]:
        layer["book"]["name"] = flags["name"]
    if flags["levels"]:
        layer["book"]["levels"] = list(flags["levels"])
        layer["alpha"] = max(flags["levels"])
    return layer


@takes(options.HOLDINGS, _BOOK_REPORT)
def run(
    context: typer.Context,
    targets: Annotated[
        list[str] | None,
        Argument(
            metavar="[TARGET]...", help="book, studies, stages, table_05 or files under results/."
        ),
    ] = None,
    directory: Annotated[
        Path, Option(metavar="DIR", help="The project. Results go to DIR/results.")
    ] = Path(),
    pd_file: options.PdFile = None,
    bond_file: options.BondFile = None,
    portfolio: Annotated[
        list[Path] | None, options.files("Holdings, in place of those two.")
    ] = None,
    prices: Annotated[list[Path] | None, options.files("Closes of sector ETFs.")] = None,
    matching: options.Matching = None,
    cores: Annotated[str, Option(metavar="N", help="How many cores to use.")] = "all",
    overwrite: Annotated[
        bool, Option("--overwrite", help="Let the stand-in replace results from your files.")
    ] = False,
    overrides: options.Overrides = None,
    sector_correlation: options.SectorCorrelation = None,
) -> None:
    """Make tables, figures and a report, from your files or from the synthetic stand-in.

    Only what has changed is redone. Arguments after -- go to Snakemake.
    """
    from tailloss.pipeline.sources import LAYERS_VARIABLE, check_outside_results

    if cores != "all" and not (cores.isdecimal() and int(cores) > 0):
        raise InputError(f"--cores must be a whole number above 0, or all, not {cores}.")
    if directory.is_file():
        raise InputError(f"--directory {directory} is a file. Name a folder.")
    layers = options.layers(context.params, ("pd_file", "bond_file", "portfolio", "prices"))
    layers.append(_book_layer(context.params))
    os.environ[LAYERS_VARIABLE] = json.dumps(layers, default=str)
    project = directory.absolute()
    for path in context.params["config_file"] or ():
        check_outside_results("--config-file", Path(path).absolute(), project)
    if not is_writable(project / ".snakemake"):
        raise InputError(f"{project} cannot be written. Name another folder with --directory.")
    _provide_cache()
    from tailloss.pipeline.adapter import call_snakemake  # Snakemake finds its cache on import

    passed_on = ["--printshellcmds", *context.obj] if context.obj else []
    wanted = [_relative(target, project) for target in targets or []]
    call_snakemake(project, wanted, ["--cores", cores, *passed_on])


def _provide_cache() -> None:
    """Snakemake stops if it cannot write to the user's cache folder."""
    usual = Path(platformdirs.user_cache_dir("snakemake"))
    if is_writable(usual):
        return
    os.environ["XDG_CACHE_HOME"] = str(scratch_folder())
    os.environ.setdefault("MPLCONFIGDIR", str(scratch_folder() / "matplotlib"))
    if not is_writable(Path(platformdirs.user_cache_dir("snakemake"))):  # Windows ignores that
        raise InputError(f"Snakemake needs to write to {usual}, and cannot.")
    print(
        f"Warning: {usual} cannot be written, so this run keeps its caches in a temporary folder, "
        "which is slower. Set XDG_CACHE_HOME to a folder of your own.",
        file=sys.stderr,
    )


def _relative(target: str, project: Path) -> str:
    """Take a file by its place in the project, or by its path from the working folder."""
    from tailloss.pipeline.layout import RESULTS

    path = Path(target).absolute()
    if path.is_relative_to(project / RESULTS):
        return path.relative_to(project).as_posix()
    return target

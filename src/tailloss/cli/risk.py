"""tailloss risk"""

import json
import sys
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from tailloss.cli import options
from tailloss.errors import InputError, first_few
from tailloss.text import printable


class Engine(StrEnum):
    auto = "auto"
    asrf = "asrf"
    exact = "exact"
    simulation = "simulation"


def risk(
    context: typer.Context,
    portfolio: Annotated[
        list[Path],
        Argument(
            metavar="PORTFOLIO",
            help="Holdings with issuer, ead, and pd or rating. Several files stack.",
        ),
    ],
    alpha: Annotated[
        float | None, Option(metavar="A", help="The level of VaR and ES; 0.999 by default.")
    ] = None,
    method: Annotated[
        Engine, Option(help="auto is exact where that applies, else simulation.")
    ] = Engine.auto,
    rho: Annotated[
        str | None,
        Option(
            metavar="basel|X", help="The asset correlation; by default the file's, else Basel's."
        ),
    ] = None,
    global_share: Annotated[
        float | None, Option(metavar="G", help="Sector factors with this correlation.")
    ] = None,
    sector_correlation: options.SectorCorrelation = None,
    nu: Annotated[
        float | None, Option(metavar="N", help="A t-copula with these degrees of freedom.")
    ] = None,
    scenarios: Annotated[
        int | None, Option(metavar="N", help="How many to simulate; 262,144 by default.")
    ] = None,
    seed: Annotated[
        int | None, Option(metavar="S", help="The same seed gives the same digits.")
    ] = None,
    threads: Annotated[
        int | None, Option(metavar="T", min=1, help="The most to use; all cores by default.")
    ] = None,
    contributions: Annotated[
        Path | None,
        Option(
            metavar="F",
            help="Write each issuer's part of EL, VaR and ES here, and show the largest.",
        ),
    ] = None,
    as_json: Annotated[
        bool, Option("--json", help="Print one JSON object, with losses as fractions of EAD.")
    ] = False,
    config_file: options.ConfigFile = None,
    rating_table: options.RatingTable = None,
    as_of: options.AsOf = None,
    unrated: options.Unrated = None,
    column: options.Column = None,
    sheet: options.Sheet = None,
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
    date_order: options.DateOrder = None,
    pd_unit: options.Unit = None,
    lgd_unit: options.Unit = None,
    rho_unit: options.Unit = None,
) -> None:
    """The tail risk of a holdings file."""
    from tailloss.analysis.assessment import assess
    from tailloss.assembly.account import describe
    from tailloss.assembly.holdings import load_holdings
    from tailloss.book.contributions import contribution_tables
    from tailloss.book.sample import Sample
    from tailloss.book.summary import assessment_table
    from tailloss.config.loading import load_config
    from tailloss.core.model import Model
    from tailloss.output.frames import write_frames
    from tailloss.output.terminal import show
    from tailloss.reading.market import read_correlation

    config = load_config(*options.layers(context.params, ("portfolio",)))
    options.check_outputs([contributions], config.inputs.all_paths())
    matrix = None
    if paths := config.inputs.paths("sector_correlation"):
        matrix = read_correlation(paths, config.reading.sector_correlation, config.limits)
    try:
        correlation = rho if rho in (None, "basel") else float(str(rho))
    except ValueError:
        raise InputError(f"--rho must be basel or a correlation such as 0.2, not {rho}.") from None
    model = Model(rho=correlation, global_share=global_share, sector_correlation=matrix, nu=nu)  # type: ignore[arg-type]

    assembly = load_holdings(config)
    book, sampling = (
        assembly.book,
        {"scenarios": scenarios, "seed": config.seed, "threads": threads},
    )
    loss, found = assess(book, model, method.value, config.alpha, **sampling)
    found |= assembly.facts
    tables = [assessment_table(found, first_few(path.name for path in portfolio))]
    if contributions:
        sample = Sample(assembly.issuers, "user", assembly.facts)
        drivers, issuers = contribution_tables(sample, {"": (book, loss)}, config.alpha)
        write_frames({contributions: issuers.drop(columns="model")})
        # The first table has said what VaR is.
        tables += [
            replace(table, notes=table.notes[1:])
            for table in drivers[: 1 + (book.sector is not None)]
        ]
    print(printable(describe(assembly)), file=sys.stderr)
    for (file, reason), rows in assembly.excluded.groupby(["file", "reason"])["row"]:
        print(printable(f"{file}, row {first_few(rows, 20)}: left out, {reason}."), file=sys.stderr)
    if as_json:
        print(json.dumps(found, indent=2))
    else:
        for table in tables:
            show(table)

"""The config of a run, and whose data it uses. The stand-in and a user's files never mix."""

import json
import os
from collections.abc import Mapping, Sequence
from functools import cache, reduce
from pathlib import Path
from typing import Any

from tailloss.config.cases import Case
from tailloss.config.data import FileOptions, Inputs
from tailloss.config.loading import load_config, merge, read_layer
from tailloss.config.schema import Config
from tailloss.config.yaml_files import check_size
from tailloss.errors import InputError, first_few
from tailloss.pipeline.catalogue import MAIN, STUDIES
from tailloss.pipeline.layout import RESULTS
from tailloss.present.table import Origin
from tailloss.resources import STAND_IN, users_path
from tailloss.scripts import parameter_names, script_and_name

LAYERS_VARIABLE = "TAILLOSS_LAYERS"  # how `tailloss run` hands its flags over, as JSON

# The other kinds, such as a rating table, are settings more than data, and go with the stand-in.
_DATA = (
    "pd_file",
    "bond_file",
    "portfolio",
    "prices",
    "sector_correlation",
    "five_year_pds",
    "ratings",
    "previous",
    "benchmark",
)
_STAND_IN = {
    "pd_file": ["pd_export.csv"],
    "bond_file": ["bond_export.csv"],
    "prices": ["sector_prices.csv"],
    "five_year_pds": ["five_year_pds_table_1.csv", "five_year_pds_table_2.csv"],
}
NO_PORTFOLIO = (
    "The main study needs a portfolio: give --pd-file and --bond-file, or --portfolio, or set "
    "them under inputs in config/config.yaml."
)


def project_config(overrides: Mapping[str, Any]) -> Config:
    """Merge the defaults, the project's config, the command's flags and Snakemake's --config."""
    own = Path("config/config.yaml")
    flags = json.loads(os.environ.get(LAYERS_VARIABLE, "[]"))
    check_size(overrides, "The config")
    if own.exists():
        check_outside_results("config", own, Path())  # it may be a link
    return load_config(read_layer(own) if own.exists() else {}, *flags, _with_nulls(overrides))


def module_config(settings: Mapping[str, Any], project: Path) -> Config:
    """Take what another workflow gives ours as a module. The host's own config is none of ours."""
    check_size(settings, "The module's config")
    return load_config(_anchored(settings, project, ()))


def _anchored(value: Any, project: Path, keys: tuple[str, ...]) -> Any:
    """Give each file its full path: under the module's prefix if it is there, else in the host."""
    if isinstance(value, Mapping):
        return {key: _anchored(item, project, (*keys, key)) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_anchored(item, project, keys) for item in value]
    of_a_case = keys[0] in ("cases", "sweeps") and keys[-1] in ("transitions", "spreads", "custom")
    if not (isinstance(value, str | Path) and (keys[0] == "inputs" or of_a_case)):
        return value
    file = script_and_name(str(value))[0] if keys[-1] == "custom" else value
    folder = project if (project / users_path(file)).exists() else Path.cwd()
    return str(folder / users_path(value))


def as_typed(files: Sequence[Path], on_top: Mapping[str, Any]) -> dict[str, Any]:
    """Read the files of Snakemake's --configfile again, since it has made numbers of text."""
    for path in files:
        check_outside_results("--configfile", path, Path())
    return reduce(merge, [*map(read_layer, files), on_top], {})


def resolve(config: Config, project: Path) -> tuple[Config, Origin]:
    """Check the inputs, and fill in the stand-in's files or the user's default studies."""
    inputs = config.inputs
    _check_files(inputs, project)
    _check_case_files(config, project)
    if unknown := [name for name in config.studies if name not in STUDIES]:
        raise InputError(f"studies: {unknown[0]} is not one of {first_few(STUDIES, 20)}.")
    if not any(getattr(inputs, kind) for kind in _DATA):
        from_init = (project / "data/raw").is_dir() and not (project / "data/standin").is_dir()
        if from_init and not config.stand_in:
            raise InputError(
                f"This project has no inputs. {NO_PORTFOLIO} To run on the synthetic stand-in "
                "instead, set stand_in: true."
            )
        files = {kind: tuple(str(STAND_IN / n) for n in names) for kind, names in _STAND_IN.items()}
        changes = {
            "inputs": inputs.model_copy(update=files),
            "reading": config.reading.model_copy(update=dict.fromkeys(_STAND_IN, FileOptions())),
            "studies": config.studies or tuple(STUDIES),
        }
        return config.model_copy(update=changes), "stand-in"

    studies = config.studies or _studies_that_read(inputs)
    cases = dict(config.cases.dependence)
    if inputs.sector_correlation and all(c.sector_correlation != "file" for c in cases.values()):
        cases.setdefault("file_matrix", Case(group="A", sector_correlation="file"))
    with_matrix = config.cases.model_copy(update={"dependence": cases})
    return config.model_copy(update={"studies": studies, "cases": with_matrix}), "user"


def _studies_that_read(inputs: Inputs) -> tuple[str, ...]:
    studies = []
    if any(getattr(inputs, kind) for kind in _DATA if kind != "five_year_pds"):
        studies.append(MAIN)
    if inputs.five_year_pds:
        studies.append("kerkkonen2024")
    return tuple(studies)


def _with_nulls(value: Any) -> Any:
    """Snakemake's --config hands nested values over as text."""
    if isinstance(value, Mapping):
        return {key: _with_nulls(item) for key, item in value.items()}
    return None if value in ("null", "None", "~") else value


def _check_files(inputs: Inputs, project: Path) -> None:
    if inputs.portfolio and (inputs.pd_file or inputs.bond_file):
        raise InputError("Give either a portfolio, or a PD file and a bond file, but not both.")
    if bool(inputs.pd_file) != bool(inputs.bond_file):
        missing = "bond_file" if inputs.pd_file else "pd_file"
        raise InputError(
            f"One export needs the other: give --{missing.replace('_', '-')}, or "
            f"set inputs.{missing}."
        )
    for kind in Inputs.model_fields:
        for path in inputs.paths(kind):
            _check_file(f"inputs.{kind}", path, project)


def _check_case_files(config: Config, project: Path) -> None:
    """Check the files of cases and sweeps, and that each script takes the parameters given."""
    cases = [
        (f"cases.{table}.{name}", case)
        for table, listed in config.cases
        for name, case in listed.items()
    ]
    cases += [
        (f"sweeps.{name}", one) for name, sweep in config.sweeps.items() for one in sweep.points
    ]
    names_of = cache(parameter_names)
    for key, case in ((key, case) for key, case in cases if isinstance(case, Case)):
        for kind, file in case.own_files.items():
            _check_file(f"{key}.{kind}", users_path(file), project)
        known = names_of(case.custom) if case.custom else None
        if known is not None and (unknown := [n for n in case.parameters or () if n not in known]):
            raise InputError(
                f"{key}: {unknown[0]} is no key of a case, and no parameter of {case.custom}, "
                f"which takes {first_few(known) or 'none'}."
            )
        settings = case.model_dump(exclude_none=True).keys() - (case.parameters or {}).keys()
        if both := [name for name in known or () if name in settings - {"label", "group"}]:
            raise InputError(
                f"{key}: {both[0]} is a key of a case, and a parameter of {case.custom} too. To "
                f"set the parameter, put it under parameters, or vary parameters.{both[0]}."
            )


def _check_file(key: str, path: Path, project: Path) -> None:
    if not (project / path).is_file():
        raise InputError(f"{key}: {path} does not exist, or is not a file.")
    check_outside_results(key, path, project)


def check_outside_results(key: str, path: Path, project: Path) -> None:
    """Refuse an input that a run could overwrite."""
    if (project / path).resolve().is_relative_to((project / RESULTS).resolve()):
        raise InputError(
            f"{key}: {path} is inside results/, which a run rewrites. Copy it to data/raw/ first."
        )

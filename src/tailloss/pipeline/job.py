"""What a script gets: its slice of the config, and the files that its rule declares."""

import json
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, cast

import pandas as pd

from tailloss.config.schema import Config
from tailloss.output.frames import write_frame
from tailloss.output.table_files import load_table, store_table, write_table
from tailloss.pipeline import layout
from tailloss.storage import read_details, read_parquet, write_parquet
from tailloss.tables.table import ORIGIN_LABELS, Origin, Table
from tailloss.text import printable

if TYPE_CHECKING:
    from tailloss.tables.chart import Chart


@dataclass(frozen=True)
class Job:
    """Outputs go to `staging`, and take their place only when the whole job has ended well."""

    config: Config
    origin: Origin
    task: Mapping[str, Any]
    inputs: list[str]
    staging: Path
    threads: int
    log: Path

    def say(self, text: str) -> None:
        """Tell the user, and keep it in the log."""
        print(printable(text), file=sys.stderr, flush=True)
        with self.log.open("a", encoding="utf-8") as log:
            log.write(text + "\n")

    def source(self, path: str) -> Path:
        if path not in self.inputs:
            raise LookupError(f"The rule does not declare {path} as an input.")
        return Path(path)

    def has(self, name: str) -> bool:
        return layout.stage(name) in self.inputs

    def read(self, name: str) -> pd.DataFrame:
        return read_parquet(self.source(layout.stage(name)))

    def details(self, name: str) -> dict[str, Any]:
        return read_details(self.source(layout.stage(name)))

    def tables(self, owner: str, *names: str) -> list[Table]:
        return [load_table(self.source(path)) for path in layout.stored_tables(owner, *names)]

    def write(self, name: str, frame: pd.DataFrame, **details: Any) -> None:
        write_parquet(self.staging / layout.stage(name), frame, {"origin": self.origin, **details})

    def write_list(self, path: str, frame: pd.DataFrame) -> None:
        write_frame(self.staging / path, frame.assign(data=ORIGIN_LABELS[self.origin]))

    def write_tables(self, owner: str, tables: Iterable[Table]) -> None:
        for table in tables:
            write_table(table, self.staging / layout.RESULTS / owner / "tables")
            store_table(table, self.staging / layout.stored_tables(owner, table.name)[0])

    def write_charts(self, owner: str, charts: Iterable["Chart"]) -> None:
        for chart in charts:
            chart.save(self.staging / layout.RESULTS / owner / "figures")


def config_slice(path: Path, keys: Iterable[str]) -> Config:
    """The run's config with only `keys`, so that using an undeclared one fails at once."""
    config, root = Config.model_validate(json.loads(path.read_bytes())["config"]), SimpleNamespace()
    for key in keys:
        *sections, last = key.split(".")
        source: object = config
        target = root
        for section in sections:
            source, target = (
                getattr(source, section),
                vars(target).setdefault(section, SimpleNamespace()),
            )
        setattr(target, last, getattr(source, last))
    if hasattr(root, "inputs"):
        root.inputs = config.inputs.model_copy(
            update={k: () for k, _ in config.inputs if not hasattr(root.inputs, k)}
        )
    return cast(Config, root)

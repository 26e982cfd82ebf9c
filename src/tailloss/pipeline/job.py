"""What a stage gets: its slice of the config, and the files that its rule declares."""

import json
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, cast

import pandas as pd

from tailloss.config.schema import Config
from tailloss.pipeline import layout
from tailloss.pipeline.memo import Memo
from tailloss.pipeline.receipts import Order
from tailloss.present.table import ORIGIN_LABELS, Origin, Table, plain_table, rows_not_computed
from tailloss.present.writers.files import load_table, store_table, write_chart, write_table
from tailloss.present.writers.frames import write_frame
from tailloss.storage import read_details, read_parquet, write_parquet
from tailloss.text import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from tailloss.present.chart import Chart


@dataclass(frozen=True)
class Job:
    """Outputs go to `staging`, and take their place only when the whole job has ended well.

    Lines that a stage adds to `headline` are printed at the end of each run that needs the job.

    Attributes
    ----------
    config
        The settings that the rule declares. Asking for any other fails.
    threads
        How many threads the stage may use.
    """

    order: Order
    config: Config
    staging: Path
    threads: int
    memo: Memo
    headline: list[str] = field(default_factory=list)
    not_computed: list[list[str]] = field(default_factory=list)

    @property
    def origin(self) -> Origin:
        """Whose data the job works on."""
        return self.order.origin

    @property
    def params(self) -> dict[str, Any]:
        """The rule's params, as JSON gives them back."""
        return self.order.params

    @property
    def inputs(self) -> list[str]:
        """All of the rule's inputs."""
        return self.order.inputs

    def say(self, text: str) -> None:
        """Tell the user, and keep it in the log."""
        print(printable(text), file=sys.stderr, flush=True)
        self.log(text)

    def log(self, text: str) -> None:
        """Add a line to the log alone."""
        with Path(self.order.log).open("a", encoding="utf-8") as log:
            log.write(printable(text) + "\n")

    def files(self, name: str) -> list[Path]:
        """Return the files of a named input."""
        return [Path(path) for path in self.order.named_inputs[name]]

    def source(self, path: str) -> Path:
        """Return an input by its path, which the rule must declare."""
        if path not in self.inputs:
            raise LookupError(f"The rule {self.order.rule} does not declare {path} as an input.")
        return Path(path)

    def has(self, name: str) -> bool:
        """Whether `intermediate(name)` is among the inputs."""
        return layout.intermediate(name) in self.inputs

    def read(self, name: str) -> pd.DataFrame:
        """Read the frame of `intermediate(name)`."""
        return read_parquet(self.source(layout.intermediate(name)))

    def details(self, name: str) -> dict[str, Any]:
        """Read what was stored beside that frame."""
        return read_details(self.source(layout.intermediate(name)))

    def tables(self, owner: str, *names: str) -> list[Table]:
        """Read some tables of a study, or all."""
        return [load_table(self.source(path)) for path in layout.stored_tables(owner, *names)]

    def output(self, path: str) -> Path:
        """Return where to write the output that will be at `path`."""
        draft = self.staging / path
        draft.parent.mkdir(parents=True, exist_ok=True)
        return draft

    def write(self, name: str, frame: pd.DataFrame, **details: Any) -> None:
        """Write `intermediate(name)`: a frame, and details that go into JSON."""
        path = self.output(layout.intermediate(name))
        write_parquet(path, frame, {"origin": self.origin, **details})

    def write_list(self, path: str, frame: pd.DataFrame) -> None:
        """Write a frame for the user to read, with a column that names its data."""
        write_frame(self.output(path), frame.assign(data=ORIGIN_LABELS[self.origin]))

    def write_tables(self, owner: str, tables: Iterable[Table]) -> None:
        """Write tables in every format, under `results/<owner>/tables`."""
        for table in tables:
            write_table(table, self.staging / layout.RESULTS / owner / "tables", owner)
            store_table(table, self.output(layout.stored_tables(owner, table.name)[0]))
            if not table.repeats:
                self.not_computed.extend([table.name, *row] for row in rows_not_computed(table))

    def write_table(self, owner: str, name: str, frame: pd.DataFrame, title: str = "") -> None:
        """Write a plain frame as the result that `table_outputs(owner, name)` declares."""
        self.write_tables(owner, [plain_table(name, title or name, frame, self.origin)])

    def write_figure(self, owner: str, name: str, figure: "Figure", caption: str = "") -> None:
        """Write a Matplotlib figure as the result that `figure_outputs(owner, name)` declares."""
        from tailloss.present.chart import Chart

        chart = Chart(name, caption or name, figure, self.origin, has_own_layout=True)
        self.write_charts(owner, [chart])

    def write_charts(self, owner: str, charts: Iterable["Chart"]) -> None:
        """Write figures under `results/<owner>/figures`."""
        folder = self.staging / layout.RESULTS / owner / "figures"
        for chart in charts:
            write_chart(chart, folder, owner, self.config.figures.notes == "caption")


def config_slice(path: Path, keys: Iterable[str]) -> Config:
    """Return the run's config with only `keys`, so that using an undeclared one fails at once."""
    config = Config.model_validate(json.loads(path.read_bytes())["config"])
    root = SimpleNamespace()
    for key in keys:
        *sections, last = key.split(".")
        source: object = config
        target = root
        for section in sections:
            source = getattr(source, section)
            target = vars(target).setdefault(section, SimpleNamespace())
        if target is not source:  # else the whole section is there already
            setattr(target, last, getattr(source, last))
    if hasattr(root, "inputs"):
        undeclared = {kind: () for kind, _ in config.inputs if not hasattr(root.inputs, kind)}
        root.inputs = config.inputs.model_copy(update=undeclared)
    return cast(Config, root)

"""Helpers for tests that read files."""

import csv
import io

from tailloss.config.data import FileOptions
from tailloss.config.loading import default_config, load_config
from tailloss.reading.exports import HOLDINGS, read_rows

AWKWARD_NAMES = ["=SUM(A1)", "<b>x</b>", "A|B", "AT&T 5% $_#", "@cmd $x^2$", "'+1", "[bold]Z[/]"]


def csv_text(rows, separator=",", line_end="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=line_end).writerows(rows)
    return text.getvalue()


def write(path, content):
    """Bytes, text, or rows as CSV."""
    content = content if isinstance(content, str | bytes) else csv_text(content)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def read(path, schema=HOLDINGS, limits=None, **options):
    limits = default_config().limits.model_copy(update=limits or {})
    return read_rows([path], schema, FileOptions(**options), limits)


def config_for(folder, settings=None, **contents):
    """A config whose inputs are files with these contents."""
    inputs = {kind: str(write(folder / f"{kind}.csv", text)) for kind, text in contents.items()}
    return load_config({"inputs": inputs}, settings or {})

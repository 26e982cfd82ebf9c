"""Compare a run with the golden tables, or renew them: `python -m tests.golden.tables`."""

import csv
import math
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tailloss.output.table_files import load_table
from tailloss.resources import SHIPPED
from tailloss.tables.table import Number, records

GOLDEN = Path(__file__).parent

# Another processor may round differently. A deterministic cell then moves in its last digits. A
# simulated one can move as if the seed had changed: five errors of a difference of two runs.
DETERMINISTIC = 1e-6
SIMULATED = 5 * math.sqrt(2)


def run_defaults(folder):
    """In an empty folder no input is the user's, so nothing licensed can reach git."""
    assert not any(folder.iterdir())
    snakemake = [
        sys.executable,
        "-m",
        "snakemake",
        "--snakefile",
        SHIPPED / "Snakefile",
        "--cores",
        "all",
    ]
    done = subprocess.run(snakemake, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def table_names(root, pattern):
    return sorted(f"{path.relative_to(root).parts[0]}/{path.stem}" for path in root.glob(pattern))


def differences(project, name):
    """A line for each cell of a table that is not as in its golden file."""
    study, stem = name.split("/")
    table = load_table(project / f"results/intermediate/tables/{name}.parquet")
    files = GOLDEN / f"{name}.csv", project / f"results/{study}/tables/{stem}.csv"
    golden, found = (list(csv.DictReader(path.read_text("utf-8").splitlines())) for path in files)
    if len(golden) != len(found) or list(golden[0]) != list(found[0]):
        return [f"{name}: the rows or columns differ: {len(found)} rows of {list(found[0])}"]
    lines = []
    for number, (old, new, cells) in enumerate(zip(golden, found, records(table), strict=True), 1):
        title = " / ".join([cell for cell in cells.values() if isinstance(cell, str)][:2])
        lines += [
            f"{name}, row {number} ({title}), column {key}: {new[key]}, golden {old[key]}"
            for key in old
            if not _agrees(old[key], new[key], cells.get(key))
        ]
    return lines


def _agrees(old, new, cell):
    if old == new or not (old and new and isinstance(cell, Number)):
        return old == new
    noise = SIMULATED * (cell.std_error or 0)
    return math.isclose(float(new), float(old), rel_tol=DETERMINISTIC, abs_tol=noise + 1e-9)


def renew():
    with tempfile.TemporaryDirectory() as folder:
        run_defaults(Path(folder))
        for old in GOLDEN.glob("*/*.csv"):
            old.unlink()
        for table in Path(folder).glob("results/*/tables/*.csv"):
            (GOLDEN / table.parts[-3]).mkdir(exist_ok=True)
            shutil.copyfile(table, GOLDEN / table.parts[-3] / table.name)


if __name__ == "__main__":
    renew()

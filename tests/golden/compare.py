"""Compare a run's tables and figures with golden ones. Every tolerance is from the golden side.

A folder of golden results has, for each study, the CSV of each table, the standard errors of
their simulated cells in errors.json, and what each figure draws in a JSON file of its name.
"""

import csv
import json
import math
import re

import numpy as np
from PIL import Image

from tailloss.present.chart import DRAWN
from tailloss.present.table import Number, records
from tailloss.present.writers.files import load_table

ERRORS = "errors.json"

# Another processor may round differently. A deterministic cell then moves in its last digits. A
# simulated one can move as if the seed had changed: five errors of a difference of two runs.
DETERMINISTIC = 1e-6
SIMULATED = 5 * math.sqrt(2)
_DRAWN_DIGITS = 1e-5  # a figure lists seven digits

_DECIMAL = re.compile(r"[-+]?\d+\.\d+")


def run_tables(project):
    """The CSV files of a run, by study/name."""
    return {f"{p.parts[-3]}/{p.stem}": p for p in sorted(project.glob("results/*/tables/*.csv"))}


def run_figures(project):
    return {f"{p.parts[-3]}/{p.stem}": p for p in sorted(project.glob("results/*/figures/*.png"))}


def golden_tables(golden):
    return {f"{p.parts[-2]}/{p.stem}": p for p in sorted(golden.glob("*/*.csv"))}


def golden_figures(golden):
    paths = (path for path in sorted(golden.glob("*/*.json")) if path.name != ERRORS)
    return {f"{path.parts[-2]}/{path.stem}": path for path in paths}


def standard_errors(project, name):
    """A run's table's errors, by column and then by row, for the columns that have any."""
    rows = records(load_table(project / f"results/intermediate/tables/{name}.parquet"))
    errors = {}
    for number, row in enumerate(rows):
        for key, cell in row.items():
            if isinstance(cell, Number) and cell.std_error and math.isfinite(cell.std_error):
                errors.setdefault(key, [0] * len(rows))[number] = float(f"{cell.std_error:.3g}")
    return errors


def drawn(png):
    with Image.open(png) as image:
        return json.loads(image.info[DRAWN])


def table_differences(project, golden):
    """A line for each table or cell that is not as in `golden`."""
    old = golden_tables(golden)
    new = run_tables(project)
    lines = _other_names("table", old, new)
    for name in sorted(old.keys() & new.keys()):
        lines += one_table_differences(name, old[name], new[name])
    return lines


def one_table_differences(name, golden_csv, run_csv):
    stored = golden_csv.with_name(ERRORS)
    errors = json.loads(stored.read_bytes()).get(golden_csv.stem, {}) if stored.exists() else {}
    return _cell_differences(name, _rows(golden_csv), _rows(run_csv), errors)


def figure_differences(project, golden):
    old = golden_figures(golden)
    new = run_figures(project)
    lines = _other_names("figure", old, new)
    for name in sorted(old.keys() & new.keys()):
        lines += _drawing_differences(name, json.loads(old[name].read_bytes()), drawn(new[name]))
    return lines


def _other_names(kind, old, new):
    gone = [f"{name}: the {kind} is gone" for name in old if name not in new]
    return gone + [f"{name}: the {kind} is new" for name in new if name not in old]


def _rows(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def _cell_differences(name, old, new, errors):
    if len(old) != len(new):
        return [f"{name}: {len(new)} rows, golden {len(old)}"]
    if not old:
        return []
    lines = []
    if list(old[0]) != list(new[0]):
        lines.append(f"{name}: the columns are {list(new[0])}, golden {list(old[0])}")
    shared = [key for key in old[0] if key in new[0]]
    for number, (old_row, new_row) in enumerate(zip(old, new, strict=True)):
        title = " / ".join(list(old_row.values())[:2])
        for key in shared:
            error = errors[key][number] if key in errors else 0
            if not _same_cell(old_row[key], new_row[key], error):
                place = f"{name}, row {number + 1} ({title}), column {key}"
                lines.append(f"{place}: {new_row[key]}, golden {old_row[key]}")
    return lines


def _same_cell(old, new, error):
    try:
        noise = SIMULATED * error + 1e-9
        return old == new or math.isclose(
            float(new), float(old), rel_tol=DETERMINISTIC, abs_tol=noise
        )
    except ValueError:
        return False


def _drawing_differences(name, old, new):
    if _outline(old) != _outline(new):
        return [f"{name}: it draws {_outline(new)}, golden {_outline(old)}"]
    text_noise = SIMULATED * max(old["x_error"], old["y_error"])
    lines = []
    for number, panels in enumerate(zip(old["panels"], new["panels"], strict=True), 1):
        old_panel, new_panel = panels
        for was, now in zip(old_panel["texts"], new_panel["texts"], strict=True):
            if not _same_text(was, now, text_noise):
                lines.append(f"{name}, panel {number}: the text {now!r}, golden {was!r}")
        for was, now in zip(old_panel["series"], new_panel["series"], strict=True):
            lines += [
                f"{name}, panel {number}, {axis} of {was['name']}: {now[axis]}, golden {was[axis]}"
                for axis in "xy"
                if not _same_points(was, now, axis, old[f"{axis}_error"])
            ]
    return lines


def _same_points(old, new, axis, figure_error):
    """A series with an error for each point is held to those, and any other to the figure's."""
    errors = np.array(old.get(f"{axis}_errors", figure_error))
    noise = SIMULATED * errors + 1e-9
    return np.allclose(new[axis], old[axis], _DRAWN_DIGITS, noise, equal_nan=True)


def _outline(drawing):
    """For each panel, its count of texts, and the name and length of each series."""
    return [
        (len(panel["texts"]), [(series["name"], len(series["x"])) for series in panel["series"]])
        for panel in drawing["panels"]
    ]


def _same_text(old, new, noise):
    """A decimal in a label may move by the noise, and round the other way."""
    if _DECIMAL.sub("#", old) != _DECIMAL.sub("#", new):
        return False
    return all(
        abs(float(now) - float(was)) <= noise + 1.01 * 10.0 ** -len(was.partition(".")[2])
        for was, now in zip(_DECIMAL.findall(old), _DECIMAL.findall(new), strict=True)
    )

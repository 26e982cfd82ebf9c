"""A sweep as a tidy list, a table and a figure. A result is a dict of a point's figures."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from matplotlib.ticker import PercentFormatter

from tailloss.analysis.measure import MEASURE_NAMES, MEASURES
from tailloss.config.case_names import in_full, label
from tailloss.config.sweeps import Sweep
from tailloss.present.book.sample import Sample
from tailloss.present.book.summary import notes_by_case
from tailloss.present.chart import Chart, new_figure, not_drawn, plain_label
from tailloss.present.table import (
    NOT_COMPUTED,
    NOTE,
    Cell,
    Column,
    Table,
    not_computed,
    percent,
    standard_error,
)
from tailloss.present.wording import level

Results = Sequence[Mapping[str, Any]]

_FIGURES = ["el", "var", "es", "el_std_error", "var_std_error", "es_std_error"]
_MOST_IN_A_LEGEND = 12
_STYLES = ("o-", "s--", "^:")  # the colours repeat after eight lines


def sweep_frame(sweep: Sweep, results: Results) -> pd.DataFrame:
    """Give each point a row: its values, and its figures as fractions of total EAD."""
    figures = pd.DataFrame(results).reindex(columns=[*_FIGURES, "method", "why"])
    figures["note"] = f"{NOT_COMPUTED}: " + figures.pop("why").astype("str")
    return _values(sweep).join(figures)


def sweep_table(name: str, sweep: Sweep, results: Results, sample: Sample, alpha: float) -> Table:
    """Show the same in percent, with the errors of the points that were simulated."""
    values = _values(sweep)
    rows: list[list[Cell]] = []
    assumed = {}
    for point, result in zip(values.to_dict("records"), results, strict=True):
        texts = [in_full(value) for value in point.values()]
        if "why" in result:
            rows.append([*texts, *not_computed(result["why"], 2 * len(MEASURES))])
            continue
        cells: list[Cell] = []
        for key in MEASURES:
            error = result.get(f"{key}_std_error") or None
            spec = ".3f" if key == "el" else ".2f"
            cells.append(percent(result[key], spec, std_error=error) if key in result else None)
            cells.append(standard_error(error))
        rows.append([*texts, *cells, None])
        assumed[_described(point)] = result["notes"]
    columns = [Column(key, key) for key in values]
    for key in MEASURES:
        header = MEASURE_NAMES[key]
        columns += [Column(f"{key}_percent", header), Column(f"{key}_std_error_pp", "s.e. (pp)")]
    shared = [n for n in next(iter(assumed.values()), []) if all(n in x for x in assumed.values())]
    own = {point: [n for n in notes if n not in shared] for point, notes in assumed.items()}
    cases = {
        _described(p): case for p, case in zip(values.to_dict("records"), sweep.points, strict=True)
    }
    notes = [sample.meaning(alpha, cases), *shared, *notes_by_case(own)]
    return Table(name, _title(sweep), [*columns, NOTE], rows, sample.origin, notes)


def sweep_chart(
    name: str, sweep: Sweep, frame: pd.DataFrame, sample: Sample, alpha: float
) -> Chart:
    """Draw VaR and ES against the first key that varies, with lines for the other keys."""
    caption = f"{_title(sweep)}."
    drawn = ["var", "es"] if frame["var"].notna().any() else ["el"]
    if frame[drawn[0]].isna().all():
        return not_drawn(name, caption, "no point has a figure", sample.origin)
    across, *others = frame.columns[: len(sweep.paths)]
    if pd.api.types.is_numeric_dtype(frame[across]):
        frame = frame.sort_values(across, kind="stable")
    else:
        frame = frame.assign(**{across: frame[across].map(in_full).map(plain_label)})
    lines = frame.groupby(
        frame[others].apply(_described, axis=1) if others else lambda _: "", sort=False
    )
    figure = new_figure(3.2)
    panels = figure.subplots(1, len(drawn), sharey=True, squeeze=False)[0]
    for axes, key in zip(panels, drawn, strict=True):
        for place, (text, line) in enumerate(lines):
            errors = 2 * line[f"{key}_std_error"]
            style = _STYLES[place // 8 % len(_STYLES)]
            axes.errorbar(line[across], line[key], errors, fmt=style, ms=3, label=plain_label(text))
        title = MEASURE_NAMES[key] if key == "el" else f"{MEASURE_NAMES[key]} at {level(alpha)}"
        axes.set(title=title, xlabel=plain_label(across))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.grid(axis="y")
    panels[0].set_ylabel("Share of exposure")
    if 1 < len(lines) <= _MOST_IN_A_LEGEND:
        panels[0].legend()
    note = "Bars show two standard errors." if frame["var_std_error"].any() else ""
    return Chart(name, caption, figure, sample.origin, note)


def _values(sweep: Sweep) -> pd.DataFrame:
    """Return the values that vary, as each point's case has read them."""
    rows = []
    for case in sweep.points:
        settings = case.model_dump(exclude_none=True)
        row = {}
        for name, (key, *inner) in sweep.paths.items():
            value = settings.get(key)
            value = value.get(inner[0]) if inner and isinstance(value, dict) else value
            is_taken = name in (*_FIGURES, "method", "note", "data")
            column = f"parameters.{name}" if is_taken else name
            row[column] = str(value) if isinstance(value, dict | list) else value
        rows.append(row)
    return pd.DataFrame(rows, dtype=object).infer_objects()


def _described(point: Mapping[Any, Any]) -> str:
    return ", ".join(f"{key} = {in_full(value)}" for key, value in point.items())


def _title(sweep: Sweep) -> str:
    if sweep.label:
        return sweep.label
    varied = {path[0] for path in sweep.paths.values()}
    first = sweep.points[0]
    fixed = first.model_copy(update=dict.fromkeys(varied))
    held = label(fixed, "")
    return f"Tail risk by {' and '.join(sweep.paths)}" + (f". {held}" if held else "")

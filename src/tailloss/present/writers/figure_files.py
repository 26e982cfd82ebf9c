"""A figure's files: PNG, PDF, and the LaTeX that places the PDF under its caption."""

from pathlib import Path

from tailloss.present.chart import Chart
from tailloss.present.writers.latex import figure_to_latex
from tailloss.storage import write_text


def write_chart(chart: Chart, folder: Path, study: str, notes_in_caption: bool = False) -> None:
    """Write a figure of `study`, with its notes under it or in its caption."""
    chart.save(folder, notes_in_caption)
    latex = figure_to_latex(chart.name, chart.full_caption(notes_in_caption), study)
    write_text(folder / f"{chart.name}.tex", latex)

"""The report: one HTML file that needs nothing else."""

import base64
from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from tailloss.present.page import Bars, Block, Page
from tailloss.present.table import ORIGIN_NOTES
from tailloss.present.writers.html_blocks import (
    FIRST_ROWS,
    ShownBars,
    ShownTable,
    shown_bars,
    shown_table,
)


def render(page: Page) -> str:
    """Return the page as HTML, with its styles, script and pictures inside it."""

    def shown(block: Block, unfolded: Sequence[str]) -> ShownBars | ShownTable:
        if isinstance(block, Bars):
            return shown_bars(block)
        return shown_table(block, unfolded=block.name in unfolded, with_origin=not page.subtitle)

    templates = FileSystemLoader(Path(__file__).parent / "templates")
    environment = Environment(
        loader=templates, autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.globals |= {"shown": shown, "image": _image, "first_rows": FIRST_ROWS}
    return environment.get_template("report.html").render(
        page=page, synthetic=page.origin == "stand-in", origin=ORIGIN_NOTES[page.origin]
    )


def _image(path: Path) -> dict[str, object]:
    from PIL import Image

    with Image.open(path) as image:
        text = image.info["Description"]
        width, height = image.size
    number = f"Figure {int(path.stem[-2:])}: " if path.stem.startswith("figure_") else ""
    data = base64.b64encode(path.read_bytes()).decode()
    return {"caption": number + text, "data": data, "width": width, "height": height}

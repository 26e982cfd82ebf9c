"""The report: one HTML file that needs nothing else."""

import base64
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from PIL import Image

from tailloss.output.layout import all_notes, caption
from tailloss.output.markup import to_html
from tailloss.tables.page import Page
from tailloss.tables.table import ORIGIN_NOTES

_FOLDED_FROM = 100  # rows


def render(page: Page) -> str:
    templates = FileSystemLoader(Path(__file__).parent / "templates")
    environment = Environment(
        loader=templates, autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.globals |= {
        "caption": caption,
        "notes": all_notes,
        "html": lambda table: Markup(to_html(table)),
        "image": _image,
    }
    return environment.get_template("report.html").render(
        title=page.title,
        synthetic=page.origin == "stand-in",
        origin=ORIGIN_NOTES[page.origin],
        findings=page.findings,
        meaning=page.meaning,
        sections=page.sections,
        folded_from=_FOLDED_FROM,
    )


def _image(path: Path) -> dict[str, object]:
    with Image.open(path) as image:
        text, (width, height) = image.info["Description"], image.size
    number = f"Figure {int(path.stem[-2:])}: " if path.stem.startswith("figure_") else ""
    data = base64.b64encode(path.read_bytes()).decode()
    return {"caption": number + text, "data": data, "width": width, "height": height}

"""Copy the gallery's figures from a run: `python docs/site/renew_gallery.py results`."""

import json
import re
import sys
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).parents[1]


def renew(results: Path) -> None:
    """Save each figure that gallery.md shows, with few colours so that the files stay small."""
    if json.loads((results / "provenance.json").read_bytes())["data"] != "stand-in":
        sys.exit(f"{results} is not from the stand-in. Your own data must stay out of the manual.")
    page = (DOCS / "gallery.md").read_text("utf-8")
    for study, name in re.findall(r"\(gallery/(\w+)-(\w+)\.png\)", page):
        with Image.open(results / study / "figures" / f"{name}.png") as figure:
            small = figure.convert("RGB").quantize(128, Image.Quantize.FASTOCTREE)
        small.save(DOCS / "gallery" / f"{study}-{name}.png", optimize=True)


if __name__ == "__main__":
    renew(Path(sys.argv[1] if sys.argv[1:] else "results"))

"""MkDocs hooks that let one Markdown page serve both GitHub and the site.

A file outside docs/ that a page links to gets a page of its own, under repository/. Formulas
become MathML, so the site loads no script to show them.
"""

import html
import json
import posixpath
import re
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).parents[2]
OUTSIDE = "repository/"
LINK = re.compile(r"(?<=\]\()[^)#:\s]+(?=[)#])")
FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add a page for each file outside docs/ that can be reached by links."""
    waiting = [f"docs/{file.src_uri}" for file in files.documentation_pages()] + ["CHANGELOG.md"]
    seen = set(waiting)
    for path in waiting:
        text = _as_markdown(path)
        if not path.startswith("docs/"):
            files.append(File.generated(config, _place(path), content=_relinked(text, path)))
        targets = {_target(link, path) for link in LINK.findall(text) if path.endswith(".md")}
        new = {name for name in targets - seen if _is_outside(name)}
        seen |= new
        waiting.extend(sorted(new))
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    """Point a page's links at those added pages."""
    uri = page.file.src_uri
    return markdown if uri.startswith(OUTSIDE) else _relinked(markdown, f"docs/{uri}")


def on_page_content(content: str, **_: object) -> str:
    """Turn each formula into MathML."""
    return FORMULA.sub(
        lambda match: convert(
            html.unescape(match[2]), display="block" if match[1] == "div" else "inline"
        ),
        content,
    )


def _target(link: str, source: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(source), link))


def _is_outside(path: str) -> bool:
    return not path.startswith(("docs/", "..")) and (ROOT / path).is_file()


def _place(path: str) -> str:
    """Return where a file of the repository stands in the site."""
    if path.startswith("docs/"):
        return path.removeprefix("docs/")
    return OUTSIDE + path.removesuffix(".md") + ".md"


def _relinked(text: str, source: str) -> str:
    """Rewrite the links that enter or leave docs/. A broken one stays, for MkDocs to report."""

    def relink(match: re.Match[str]) -> str:
        target = _target(match[0], source)
        if not (ROOT / target).is_file():
            return match[0]
        return posixpath.relpath(_place(target), posixpath.dirname(_place(source)) or ".")

    return LINK.sub(relink, text) if source.endswith(".md") else text


def _as_markdown(path: str) -> str:
    file = ROOT / path
    text = file.read_text("utf-8")
    if file.suffix == ".md":
        return text
    if file.suffix == ".ipynb":
        cells = [(cell["cell_type"], "".join(cell["source"])) for cell in json.loads(text)["cells"]]
        parts = [f"```python\n{body}\n```" if kind == "code" else body for kind, body in cells]
        return "\n\n".join([*parts, f"This notebook is `{path}`."])
    unsearched = "---\nsearch: {exclude: true}\n---\n" if file.suffix == ".py" else ""
    return f"{unsearched}# {path}\n\n````{file.suffix[1:]}\n{text}\n````\n"

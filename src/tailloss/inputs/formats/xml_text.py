"""XML as it is published: with stray marks and bare ampersands, but never with a DTD."""

import html
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from tailloss.errors import InputError

# iShares' workbooks leave & and < unescaped, and use HTML's names for letters.
_LOOSE = re.compile(
    r"<!\[CDATA\[|&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[0-9a-fA-F]+);)(?:[A-Za-z]{2,8};)?|<(?=[\s\d=])"
)


def parse_xml(text: str, name: str, root: str) -> Element:
    """Parse the first element named `root`, whatever stands around it."""
    from defusedxml import ElementTree

    if re.search(r"<!(DOCTYPE|ENTITY)", text, re.IGNORECASE):
        raise InputError(
            f"{name} declares a DTD or entities, which no holdings file needs and which are not "
            "read. Download it again, or save it as xlsx or CSV."
        )
    start = re.search(rf"<((?:\w+:)?{root})[\s>]", text)
    closing = f"</{start[1]}>" if start else ""
    if not start or (end := text.find(closing)) < 0:
        raise InputError(f"{name} is cut off: its XML does not end. Download it again.")
    if f"<{start[1]}" in text[end:]:
        raise InputError(f"{name} holds several documents. Save each as a file of its own.")
    try:
        document = _repaired(text[start.start() : end]) + closing
        return ElementTree.fromstring(document, forbid_dtd=True)
    except ParseError as error:
        line = text.count("\n", 0, start.start()) + error.position[0]
        reason = str(error).partition(":")[0]
        raise InputError(
            f"{name}, line {line}: the XML is damaged ({reason}). Download it again."
        ) from None


def local_name(element: Element) -> str:
    """Return an element's name without its namespace."""
    return element.tag.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    """Return an element's attributes without their namespaces."""
    return {key.rpartition("}")[2]: value for key, value in element.attrib.items()}


def children(element: Element, name: str) -> Iterator[Element]:
    """Yield the children of this name, in any namespace."""
    return (child for child in element if local_name(child) == name)


def _repaired(text: str) -> str:
    pieces = []
    done = 0
    while found := _LOOSE.search(text, done):
        pieces.append(text[done : found.start()])
        if found[0] == "<![CDATA[":
            end = text.find("]]>", found.end())
            done = end if end >= 0 else len(text)
            pieces.append(text[found.start() : done])
        else:
            done = found.end()
            pieces.append(html.escape(html.unescape(found[0])))
    return "".join(pieces) + text[done:]

"""What describes a bond, and follows its issuer's name: 4.8 09/26/32, SR UNSECURED, MTN, 144A."""

import re

_MONTH_FIRST = r"(?:0?[1-9]|1[0-2])/\d\d(?:\d\d)?"
_MONTH_NAMED = r"\d\d?[ -]?[A-Z]{3}[ -]?\d\d+"
_DATE = rf"(?:\d\d?[/.-]\d\d?[/.-]\d\d+|\d{{4}}-\d\d-\d\d|{_MONTH_FIRST}|{_MONTH_NAMED})"
_SMALL = r"(?:1[0-5]|\d)"  # a whole coupon; 66 in Phillips 66 is none
_COUPON = rf"(?:[VF]?\d\d?[.,]\d+|(?:{_SMALL} *)?[1357]/[248]|{_SMALL}|FLOAT|VAR)"
# No company's name goes on like this, so the tail starts here.
_CERTAIN = re.compile(
    rf"[\s,]+[(\[]?(?:[EG]?MTN|144-?A|REG[- ]?S|PRVT|FRN|FXD\b.*|FX-FRN|BKNT"
    r"|FIX(?:ED)?[- ]TO[- ].*|PERP"
    r"|(?:SR|SENIOR|JR|JUNIOR)\.? (?:UNSEC|SEC|SUBORD|NOTES?\b|NTS?\b|GLBL|NON.?PREF)\w*"
    r"|COMPANY GUAR\w*|SUBORDINA\w*|(?:1ST|FIRST|2ND) LIEN|1ST MORTGAGE|TERM LOAN|NC\d+"
    r"|ZERO (?:COUPON|CPN)|\d+(?:\.\d+)? ?PCT"
    rf"|\d+(?:[.,]\d+)?\s?%|DUE (?:20\d\d|{_DATE})|{_COUPON},? (?:{_DATE}|PERP|20[2-9]\d$)|{_DATE})"
    r"(?![^\W_]|[/-])"
)
# These belong to the tail only when they stand just before it, or after a legal form.
_LIKELY = r"(?:SR|SENIOR|(?:UN)?SECURED|SUB|NOTES?|NTS?|BONDS?|DEBENTURES?|VAR|FLOAT(?:ING)?|"
_LIKELY += r"RATE|CALLABLE|PERPETUAL|SERIES [A-Z0-9]{1,3}|\d\d?\.\d+|-)"
# And these only after a legal form: kinds of bond, years, footnotes and a bank's branch.
_AFTER_A_FORM = (
    r"GLOBAL(?= (?:NOTE|BOND))|GREEN(?= BOND)|COCO|AT1|TL ?B?|B\d|(?:20)?\d\d|\d\d/\d\d"
    r"|(?:\([A-Z\d]\))+|\(?(?:NEW YORK|LONDON|NY) BRANCH\)?"
)
_BRANCH = re.compile(r"/(?:NEW YORK(?: NY)?|LONDON|SINGAPORE|SYDNEY|HONG KONG)\b(?!/)")
_COUPON_IN_FRONT = re.compile(r"^\d\d?(?:[.,]\d+)? ?% +(?=\S+ \S)")
_BEFORE_TAIL = re.compile(rf"(?:[\s,]+{_LIKELY})+[\s,]*$")
_AFTER_FORM = re.compile(
    rf"\b(INC|CORP|CORPORATION|CO|LTD|LLC|LP|PLC|SA|AG|NV|BV|SE|SPA|AB)\.?"
    rf"(?:[\s,]+(?:{_LIKELY}|{_AFTER_A_FORM}))+$"
)


def without_bond_tail(name: str) -> str:
    """Cut the tail off a name in upper case."""
    name = _BRANCH.sub("", _COUPON_IN_FRONT.sub("", name))
    if tail := _CERTAIN.search(name):
        name = _BEFORE_TAIL.sub("", name[: tail.start()])
    return _AFTER_FORM.sub(r"\1", name)

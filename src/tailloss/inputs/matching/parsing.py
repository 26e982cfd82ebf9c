"""A company's name in parts: its core, legal form and state tag. And the thesis's simpler key."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import pandas as pd

from tailloss.text import plain_name, upper_words


def _table(text: str) -> dict[str, str]:
    """Read 'TARGET: one, another; ...' as a map from each spelling to its target."""
    entries = (entry.split(":") for entry in text.split(";"))
    return {
        spelling.strip(): target.strip()
        for target, spellings in entries
        for spelling in [target, *spellings.split(",")]
        if spelling.strip()
    }


_WORDS = _table(
    """INTERNATIONAL: INTL, INTERNATL; HOLDINGS: HLDGS, HLDNGS, HLDS; HOLDING: HLDG; GROUP: GRP;
    COMPANIES: COS; NATIONAL: NATL; FINANCIAL: FINL; SERVICES: SVCS, SRVCS; SERVICE: SVC;
    MANUFACTURING: MFG; MANAGEMENT: MGMT, MGT; SYSTEMS: SYS; INDUSTRIES: INDS; BROTHERS: BROS;
    LABORATORIES: LABS; PROPERTIES: PPTYS, PROPS; PRODUCTS: PRODS; ELECTRIC: ELEC; POWER: PWR;
    COMMUNICATIONS: COMMS, COMMUNS; PARTNERS: PTNRS; INSURANCE: INS; ASSOCIATION: ASSN;
    EQUIPMENT: EQUIP; ENTERTAINMENT: ENTMT; DEVELOPMENT: DEV; INVESTMENT: INVT; REALTY: RLTY;
    FUNDING: FDG; MORTGAGE: MTG; MARKETS: MKTS; BANK: BK; CENTERS: CTRS; RESOURCES: RES;
    PHARMACEUTICALS: PHARMS; AMERICAN: AMERN, AMER; ENTERPRISES: ENTRPRS; SAINT: ST;
    CORP: CORPORATION; CO: COMPANY; INC: INCORPORATED; LTD: LIMITED"""
)
_FORMS = _table(
    """INC: INCORPORATED; CORP: CORPORATION; CO: COMPANY; LTD: LIMITED; LLP:; LLLP:;
    PLC: PUBLIC LIMITED COMPANY, PUBLIC LTD CO, PUBLIC LIMITED CO, PUBLIC LTD COMPANY;
    LLC: LIMITED LIABILITY COMPANY, LIMITED LIABILITY CO; LP: LIMITED PARTNERSHIP;
    NA: NATIONAL ASSOCIATION; SA: SOCIETE ANONYME; AG: AKTIENGESELLSCHAFT; SAB: SAB DE CV, SA DE CV;
    NV:; BV:; SE:; SPA:; AB: AB PUBL; ASA:; AS:; OYJ:; OY:; GMBH:; SARL:; SAS:; KK:;
    PTY: PTY LTD, PTY LIMITED, PROPRIETARY LIMITED; PTE: PTE LTD, PTE LIMITED;
    DAC:; ULC:; PBC:; KGAA:; KG:; BHD: BERHAD; SDN BHD:; PJSC:; JSC:; SRL:; SAU:; LTDA:; TBK:; PCL:;
    APS:; PVT: PVT LTD, PVT LIMITED, PRIVATE LTD, PRIVATE LIMITED"""
)
# A US company often turns from one of these into another, and vendors mix them up.
DOMESTIC_FORMS = {"INC", "CORP", "CO", "LLC", "LP", "NA", "PBC"}

_STATES = (
    "AL|AK|AZ|AR|CA|CO|CT|DE|DC|FL|GA|HI|ID|IL|IN|IA|KS|KY|LA|ME|MD|MA|MI|MN|MS|MO|MT|NE|NV|NH|NJ|"
    "NM|NY|NC|ND|OH|OK|OR|PA|PR|RI|SC|SD|TN|TX|UT|VT|VA|WA|WV|WI|WY"
)
_TAG = re.compile(
    r"(?<!\b[A-Z])\s*[/\\]\s*([A-Z]{2,3})\s*[/\\]?\s*$|\s*[/\\]([A-Z ]{2,12})[/\\]\s*$"
    rf"|\s*\(({_STATES}|THE|NEW|OLD|DEL|DELAWARE|PUBL)\)\s*$"
)
_PLAIN_LETTERS = str.maketrans(
    {"Ø": "O", "Æ": "AE", "Œ": "OE", "Ł": "L", "Đ": "D", "&": " AND ", "+": " AND "}
    | dict.fromkeys("'’`´", "")
)

# A bond's tail follows its issuer's name: 4.8 09/26/32, SR UNSECURED, MTN, 144A.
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
    r"|COMPANY GUAR\w*|SUBORDINA\w*|(?:1ST|FIRST|2ND) LIEN|1ST MORTGAGE|NC\d+"
    r"|SECOND LIEN|FIRST MORTGAGE|(?:1ST|GENL) REF MOR\w*|COVERED|SUBORD\b"
    r"|TERM (?:LOAN|[A-D](?:-?\d)?)|(?:DD)?T/?L(?:[- ]?[A-Z]?[- ]?\d{0,2})?|REVOLVER|RCF"
    r"|ZERO (?:COUPON|CPN)|\d+(?:\.\d+)? ?PCT"
    rf"|\d+(?:[.,]\d+)?\s?%|DUE (?:20\d\d|{_DATE})|{_COUPON},? (?:{_DATE}|PERP|20[2-9]\d$)|{_DATE})"
    r"(?![^\W_]|[/-])"
)
# These belong to the tail only when they stand just before it, or after a legal form.
_LIKELY = (
    r"(?:SR|SENIOR|(?:UN)?SECURED|(?<!MERGER )SUB|NOTES?|NTS?|BONDS?|DEBENTURES?|VAR|FLOAT(?:ING)?|"
)
_LIKELY += r"INITIAL|INCREMENTAL|COV-LITE|DELAYED DRAW|[12]L|"
_LIKELY += r"RATE|CALLABLE|PERPETUAL|SERIES [A-Z0-9]{1,3}|\d\d?\.\d+|-)"
# And these only after a legal form: kinds of bond, years, footnotes and a bank's branch.
_AFTER_A_FORM = (
    r"GLOBAL(?= (?:NOTE|BOND))|GREEN(?= BOND)|COCO|AT1|TIER ?[12]|B\d|(?:20)?\d\d|\d\d/\d\d"
    r"|(?:\([A-Z\d]\))+|\(?(?:NEW YORK|LONDON|NY) BRANCH\)?"
)
# A bank's branch, or another name of the same company.
_ASIDE = re.compile(
    r"/(?:NEW YORK(?: NY)?|LONDON|SINGAPORE|SYDNEY|HONG KONG)\b(?!/)"
    r"| ?\((?:[A-Z ]{1,30} BRANCH\)|(?:[FA]/?K/?A|D/?B/?A|FORMERLY)\b[^)]*\)?)"
)
_COUPON_IN_FRONT = re.compile(r"^\d\d?(?:[.,]\d+)? ?% +(?=\S+ \S)")
_BEFORE_TAIL = re.compile(rf"(?:[\s,]+{_LIKELY})+[\s,]*$")
_A_FORM = r"\b(INC|CORP|CORPORATION|CO|LTD|LLC|LP|PLC|SA|AG|NV|BV|SE|SPA|AB)\b\.?"
_AFTER_FORM = re.compile(rf"{_A_FORM}(?:[\s,]+(?:{_LIKELY}|{_AFTER_A_FORM}))+$")
# Words of a tail before the only legal form are part of the name: Orvane First Lien Capital LLC.
_GOES_ON = re.compile(rf"\W*(?![EG]?MTN|REG)[A-Z]+( [A-Z]+)*,? {_A_FORM}")


@dataclass(frozen=True, slots=True)
class Name:
    """A name in parts."""

    text: str
    words: tuple[str, ...]  # of the core, abbreviations written out
    core: str  # those words without spaces; empty if the name has none
    form: str
    state: str
    letters: str  # the whole name without spaces, to find where another was cut short


@lru_cache(maxsize=1 << 17)  # a join looks at each name several times
def parse_name(text: str) -> Name:
    """Split a name, which may end in the description of a bond."""
    name = text.upper()
    if not name.isascii():
        name = re.sub("[¼½¾⅛⅜⅝⅞]", " 1/2", name)  # a coupon, whose value does not matter here
        name = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name.replace("´", "")))
    name = without_bond_tail(name.translate(_PLAIN_LETTERS))
    state = ""
    while (tag := _TAG.search(name)) and tag.start():
        label = (tag[1] or tag[2] or tag[3]).strip()
        label = "DE" if label in ("DEL", "DELAWARE") else label
        state = state if label in ("THE", "NEW", "PUBL") else label
        name = name[: tag.start()]
    words = _join_initials(upper_words(_without_co_issuer(name)))
    if len(words) > 1 and words[0] == "THE":
        del words[0]
    letters = "".join(words)
    form = ""
    while len(words) > 1:
        if words[-1] in ("THE", "AND") or (words[-1] in ("NEW", "DEL") and words[-2] in _FORMS):
            del words[-1]
            continue
        ends = (n for n in (3, 2, 1) if n < len(words) and " ".join(words[-n:]) in _FORMS)
        if not (count := next(ends, 0)):
            break
        form = form or _FORMS[" ".join(words[-count:])]
        del words[-count:]
    core = tuple(_WORDS.get(word, word) for word in words if word != "AND" or len(words) == 1)
    core = () if len(core) == 1 and core[0] in _FORMS and len(core[0]) > 2 else core
    return Name(text, core, "".join(core), form, state, letters)


def _without_co_issuer(name: str) -> str:
    """A co-issuer follows a legal form, or starts with the issuer's first word, if cut short."""
    first, slash, second = name.partition("/")
    if not slash:
        return name
    words, others = _join_initials(upper_words(first)), upper_words(second)
    if len(words) < 2 or not others or len(others[0]) < 2 or " ".join(others) in _FORMS:
        return name
    return first if words[-1] in _FORMS or words[0].startswith(others[0]) else name


def _join_initials(words: list[str]) -> list[str]:
    """L P becomes LP, and U S becomes US."""
    joined: list[str] = []
    was_initial = False
    for word in words:
        is_initial = len(word) == 1 and word.isalpha()
        if is_initial and was_initial:
            word = joined.pop() + word
        joined.append(word)
        was_initial = is_initial
    return joined


def without_bond_tail(name: str) -> str:
    """Cut a bond's tail off a name in upper case."""
    name = _ASIDE.sub("", _COUPON_IN_FRONT.sub("", name))
    tail = _CERTAIN.search(name)
    if (
        tail
        and (rest := _GOES_ON.match(name, tail.start()))
        and not re.search(_A_FORM, name[: tail.start()])
    ):
        tail = _CERTAIN.search(name, rest.end())
    if tail:
        name = _BEFORE_TAIL.sub("", name[: tail.start()])
    return _AFTER_FORM.sub(r"\1", name)


def bond_tail(text: str) -> str:
    """Return what describes the bond in a name or title, which may have no issuer in front."""
    text = f"- {text.upper()}"
    name = without_bond_tail(text)
    return text.removeprefix(name).strip(" ,") if text.startswith(name) else ""


def thesis_keys(names: pd.Series, suffixes: Iterable[str]) -> pd.Series:
    """Return the name key of Kerkkonen (2026), chapter 4, on the index of `names`.

    It is in upper case, of letters and digits only, and without `suffixes` wherever they stand.
    Those are read like names, so ``L.P.`` drops ``L P``. Where nothing is left the key is missing,
    and must not be joined or grouped on.
    """
    phrases = {plain_name(suffix) for suffix in suffixes} - {""}
    longest_first = sorted(phrases, key=lambda phrase: (-len(phrase), phrase))
    dropped = re.compile(rf"(?<!\S)(?:{'|'.join(longest_first)})(?!\S)")

    def key(name: object) -> str | None:
        return " ".join(dropped.sub("", plain_name(str(name))).split()) or None

    codes, distinct = pd.factorize(names)
    keys = pd.array([key(name) for name in distinct.tolist()], dtype="str")
    return pd.Series(keys.take(codes, allow_fill=True), index=names.index, name="key")

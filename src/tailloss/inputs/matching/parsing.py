"""Split a company's name into its core, its legal form and its state tag."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from tailloss.inputs.matching.tails import without_bond_tail
from tailloss.text import upper_words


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
    words = _join_initials(upper_words(name))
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

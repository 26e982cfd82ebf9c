"""Which holdings are debt, by the words that vendors use for types, sectors and names."""

import re
import unicodedata

import numpy as np
import pandas as pd

from tailloss.inputs.formats.cells import found
from tailloss.inputs.tables.currencies import COMMON_CODES

DEBT = "debt"
CASH = "cash"
FUNDS = "funds"
SHARES = "shares"
DERIVATIVES = "derivatives"
SECURITISATIONS = "securitisations"
OTHER_ASSETS = "other assets"
TYPE_COLUMNS = ("instrument_type", "security_type")

_MONEY = "|".join(COMMON_CODES).lower()
_MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_DEBT_NOUNS = "bonds?|notes?|debentures?|loans?|bills?|paper|debt"

# Texts are compared in lower case, without punctuation. The first pattern that is found wins.
_TYPES = (
    (SECURITISATIONS, r"\b(abs|[cr]?mbs|c[bdlm]o|tba|mtge|(asset|mortgage) backed)\b"
     r"|\bsecuriti[sz]|\bpass thr(ough|u)$|collaterali[sz]ed (debt|loan|mortgage) obl"),
    (DEBT, rf"\b({_DEBT_NOUNS})( other| with .*| cash pay)?$|^certificates? of deposit"
     r"|^(preferred|capital) securit|^stock exchange certificate"),
    (DERIVATIVES, r"\b(futures?|forwards?|fwd|fx|swaps?|swaptions?|options?|warrants?|rights?"
     r"|cd[sx]|irs|trs|ndf|derivat\w+|\w*termingesch\w+|curncy)\b"),
    (CASH, r"\b(cash|money market|deposits?|repos?|repurchase|margins?|liquidity|geldmarkt"
     r"|barmittel|liquidit(es?|at?|eiten)|liquidez|kasse|bankguthaben|efectivo)\b"
     r"|^(foreign )?currenc(y|ies)$"),
    (FUNDS, r"\b(funds?|\w*fonds|fond[io]s?|et[fp]s?|ucits|sicav|mmf|unit trusts?"
     r"|investment compan\w+)\b"),
    (SHARES, r"\b(equity|equities|stocks?|shares?|common|[ag]drs?|depos[io]t[ao]ry receipts?"
     r"|aktien?|actions|azion\w+|aandelen|acciones"
     r"|renta variable|aktier|osakkeet)\b|^(preferred|pfd)$"),
    (OTHER_ASSETS, r"^(commodit\w+|real estate asset|other assets.*|alternative|receivables?"
     r"|payables?)$"),
    (DEBT, rf"\b({_DEBT_NOUNS}|fixed income|corp|corporates?|credit|[eg]?mtn|frn|floaters?|cp|cd"
     r"|covered|convertibles?|hybrids?|perpetuals?|senior|subordinated|high yield|investment grade"
     r"|treasur\w+|sovereigns?|gov\w+|gilts?|agenc\w+|supra\w*|muni\w*|sukuk|pfandbrief\w*"
     r"|schuldschein\w*|\w*anleihen?|renten|obligat\w+|global|domestic|euro dollar)\b"),
)  # fmt: skip
# A company may be in the sector Investment Funds or Credit Cards, so these must be all of it.
_SECTORS = (
    (CASH, r"^(cash( and| or)*( cash)?( equivalents?| derivatives| other)?|money market"
     r"|cash und oder derivate)$"),
    (DERIVATIVES, r"^(derivatives?|futures?|fx( forwards?)?|swaps?|options?)$"),
    (FUNDS, r"^(etfs?|mutual funds?|money market funds?)$"),
    (SECURITISATIONS, r"\b(abs|[cr]?mbs|clo|cmo|(asset|mortgage) backed)\b|^(securiti[sz]ed"
     r"|agency fixed rate|hybrid arm|stranded cost utility|whole business)$"),
)  # fmt: skip
_ISSUER_TYPES = ((FUNDS, r"^(private|registered) fund$"),)
# Many funds publish no type at all.
_NAMES = (
    (CASH, rf"^(({_MONEY}) )?cash( (collateral|balance|account|offset|margin|at|in|{_MONEY})\b.*"
     rf"|( and)?( cash| other)? (equivalents?|assets.*)| and other)?$|^({_MONEY}|u ?s dollars?"
     r"|euro|euro currency|pound sterling|japanese yen)$"
     r"|^(treps|tri party repo)\b"
     r"|^(net )?other assets\b|^net (cash|current assets)\b|^cash (and )?(receivables|payables)"),
    (FUNDS, r"\b(money (market|mkt)|csh fnd|liquidity fund|mmf|etf|ucits)\b"
     r"|^(blackrock cash|ishares|spdr)\b|\bics .*\bliq|\bcash (central|reserves?) "
     r"|\b(gov(ernmen)?t|treasury|prime|liquid\w*|cash|money|bond)"
     r"( (obligations?|securities|reserves?|assets|plus|index|inst\w*|and agency))*"
     r" (fund|portfolio)\b"
     r"|\b(government|treasury)( \w+)? cash management"),
    (DERIVATIVES, rf"^({_MONEY}) ({_MONEY})( fwd| forward| spot|$)"
     rf"|\b(futures?|fut|cbt) ({_MONTH}) ?\d"
     r"|^(fx forward|cdx|itraxx|interest rate swap|credit default swap)\b"),
    (SECURITISATIONS, r"^(fnma|fhlmc|fannie mae|freddie mac|fed hm ln pc) .*\b(pool|\d\d ?yr|tba"
     r"|remics?)\b|^(umbs|gnma\w*|ginnie mae)\b|\bclo( \w+)* (ltd|llc|dac)\b"
     r"|\b(receivables|mortgage|owner|issuance) trust (series )?20\d\d\b"
     r"|^(fnma|fhlmc|fannie ?mae|freddie ?mac|fremf|government national mort)\w* .*\b(aces|"
     r"multifamily|structured|20\d\d [a-z]*\d+ [a-z]\w?$)|\btrust \w+ 20\d\d [a-z]+\d* [a-z]\w*"),
)  # fmt: skip

Rules = tuple[tuple[str, str], ...]


def kinds_by_type(rows: pd.DataFrame) -> pd.Series:
    """Return what the type columns make of each row. It is missing where they say nothing known."""
    by_column = [classified(rows[column], _TYPES) for column in TYPE_COLUMNS if column in rows]
    kinds = pd.Series(index=rows.index, dtype="str")
    for own in by_column:
        kinds = kinds.mask(kinds.isna() | ((kinds == DEBT) & own.notna()), own)
    return kinds


def kinds_of(rows: pd.DataFrame) -> pd.Series:
    """Return each holding's kind, by its type, sector or name. What nothing rules out is debt."""
    kinds = kinds_by_type(rows)
    if "issuer_type" in rows:  # a fund may issue notes too, so this counts only without a type
        kinds = kinds.fillna(classified(rows["issuer_type"], _ISSUER_TYPES))
    kinds = kinds.mask(kinds == DEBT)
    if "sector" in rows:
        kinds = kinds.fillna(classified(rows["sector"], _SECTORS))
    # Whoever gave a row a PD of its own meant it as a credit, and so is what a book holds.
    without_pd = rows.reindex(columns=["pd", "obligor"]).isna().all(axis=1)
    return kinds.fillna(classified(rows["issuer"].where(kinds.isna() & without_pd), _NAMES)).fillna(
        DEBT
    )


def classified(texts: pd.Series, rules: Rules) -> pd.Series:
    """Return the label of the first rule that is found in each text."""
    places, distinct = pd.factorize(texts)
    plain = pd.Series([plain_words(text) for text in distinct.tolist()], dtype="str")
    firsts = np.select([found(plain, pattern) for _, pattern in rules], range(len(rules)), -1)
    labels = pd.array([label for label, _ in rules], "str")
    # A missing text has the place -1.
    return pd.Series(labels.take(np.append(firsts, -1)[places], allow_fill=True), texts.index)


def plain_words(text: str) -> str:
    """Write a text in lower case and without accents, with one space between its words."""
    if not text.isascii():
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    return " ".join(re.findall(r"[^\W_]+", text.casefold().replace("&", " and ")))

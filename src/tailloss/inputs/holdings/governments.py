"""Governments, which are one obligor a country, and the agencies and local bodies around them."""

import re
from functools import cache

import pandas as pd

from tailloss.inputs.holdings.instruments import TYPE_COLUMNS, classified, plain_words
from tailloss.inputs.matching.parsing import parse_name, without_bond_tail
from tailloss.inputs.tables.vocabulary import LEGAL_FORM

GOVERNMENT = "government"
AGENCY = "agency"

# What a sector or a type says. Funds call both kinds "Government", and then the name decides.
_CERTAIN = "certainly a government"
_RELATED = "a government, an agency or a company that a state owns"
_OWNED = "an agency or a company that a state owns"
_COMPANY = "a company that a state owns"
_OF_DEBT = "( bonds?| notes?| bills?| debt| securities)?$"
_LABELS = (
    (_COMPANY, r"\bowned (no|without)( a)? guarantee|^(state|government|govt) owned( \w+)?$"),
    (_RELATED, rf"^(government|govt) related{_OF_DEBT}|^regierungsbezogen$"),
    (_OWNED, rf"^(agenc(y|ies)|quasi sovereigns?){_OF_DEBT}"),
    (AGENCY, rf"^(u ?s )?(government |govt )?agenc(y|ies){_OF_DEBT}|^ssa$"
     r"|^(local )?government (no )?(guaranteed?|sponsored)$|^local (authorit|government)"
     r"|^(supra|muni|sub sovereign|provinc|other gov)"),
    (_CERTAIN, rf"^(u ?s )?(treasur(y|ies)|sovereigns?|gilts?|t bills?){_OF_DEBT}"
     r"|^govt treasury|^(staats|schatz)(anleihen?|papiere)$"),
    (GOVERNMENT, rf"^(u ?s |foreign )?(governments?|govt)( activity)?{_OF_DEBT}"),
)  # fmt: skip
_AGENCY_NAMES = (
    r"^(fannie ?mae|freddie ?mac|fed (hm ln|home l|natl mtg)|fnma|fhlmc|fhlb|ffcb"
    r"|tennessee valley auth"
    r"|federal (home loan|national mortgage|farm credit|agric)|farm credit fund|resolution fund"
    r"|kfw|kreditanstalt f|landwirtschaftliche rentenbank|european union|world bank"
    r"|european (inv\w* ba?n?k|stability mech|financial stab|ba?n?k (for )?recon)"
    r"|(international|intl) (ba?n?k (for )?recon|fin\w* corp|dev\w* ass)|nordic inv\w* ba?n?k"
    r"|(inter ?american|asian|african) dev\w* ba?n?k|(province|state|city|county) of\b)"
    r"|\b(province|city) of$|^(eib|ibrd|ebrd|efsf|iadb|aiib|jbic|cades)( \d.*)?$"
    r"|^(farmer mac|canada housing trust|asian infrastructure inv"
    r"|council of europe|corporacion andina|caisse d amortissement|japan bank for int|kommuninvest"
    r"|kommunalbanken|kommunekredit|export development canada|export import bank"
    r"|(china|korea|islamic|caribbean|new) development bank|(free state|emirate|canton) of\b"
    r"|land (nordrhein|baden|berlin|hessen|niedersachsen|brandenburg|rheinland|sachsen|schleswig)"
    r"|agence france|agence francaise de dev|agricultural dev\w* ba?n?k|municipality of\b"
    r"|freistaat|(new south wales|queensland|western australian?) treasury corp)"
    r"|\b(state|emirate|canton|munici\w+) of$"
    r"|\b(sdl|state development loan|state government of)\b"
    r"|^(california|illinois|texas|new york|massachusetts) st\b"
)
# These are a state's whichever country they name, or if they name none that is known.
_A_STATE = r"^(the |federal )?(republic|kingdom|government) of \w"
_A_STATES_DEBT = (
    r"\b(government|govt)(( \w+){0,3} (bonds?|notes?|bills?)\b"
    r"|( intl| international| securities)?$)"
    r"|\btreasury (bill|bond)s?\b|\binternational bonds?$"
)
# Many commercial banks are called Bank of a country too, so those are listed.
_CENTRAL_BANKS = (
    r"\bcentral bank( of |$)|\briksbank\b"
    r"|^national bank of (poland|hungary|romania|ukraine|belgium|serbia)|^norges bank"
    r"|^(the )?(banco central|banque centrale?|reserve bank of|bank negara"
    r" malaysia|bank indonesia|bangko sentral|people ?s bank of china|swiss national bank"
    r"|(deutsche )?bundesbank|bank of (england|japan|korea|thailand|israel|canada|finland)"
    r"|banco de (mexico|espana)|banque de france|banca d italia|czech national bank|mas bill)\b"
    r"|\bmonetary (authority|board|stab)"
)
# Among the bodies around a state, the companies have a legal form or a trade.
_TRADES = (
    r"petrol|\b(oil|gas|gaz|energ\w+|electric\w*|telecom\w*|mining|airlines?|commercial bank)\b"
    r"|\b(banco do|bankasi|persero|pt|tbk|pcl|codelco|wind|solar|steel)\b"
)
_PUBLIC_LENDERS = (
    r"\b(development|export|guarantee|housing|bng|\w*waterschaps\w*|kommun\w*|munici\w*)"
)
_BODIES = r"\b(bank|banque|agency|agence|authority|fund|city|state|province|region|land|county)\b"
# Words that, beside nothing but a country and numbers, make a name a government's.
_STATE_WORDS = (
    "treasury|treasuries|tsy|government|govt|republic|republik|kingdom|commonwealth|confederation|"
    "federation|sovereign|gilts?|bundesrepublik|states|sultanate|emirate|duchy|state|"
    "republique|repubblica|republica|reino|royaume|koninkrijk|staat|valtio|ministry of finance"
)
_FILLERS = re.compile(
    rf"\b({_STATE_WORDS}|of|the|federal|federative|people|peoples|s|oriental|arab|grand|"
    r"international|intl|global|bonds?|notes?|bills?|n b|nts?|strips?|principal|coupon|cpi|tips|"
    r"inflation|indexed|linked|conv|i l|frn|floating|rate|otr|wi|2old|old|regs|oat|year|yr|m?\d\w*|"
    r"two|five|ten|twenty|thirty|forty|"
    r"bundesanleihe|bono|bonos|hm|de|der|infl|ix|issue|go|gov|gove\w*)\b"
)
# Names and instruments by which funds know a country, besides those of ISO 3166.
_COUNTRIES = {
    "US": "us, usa, us america",
    "GB": "uk, britain, great britain",
    "DE": "deutschland, german, bund",
    "FR": "french, francaise",
    "IT": "italian, italiana",
    "ES": "spanish, espana", "FI": "suomen", "PT": "portuguese, portuguesa",
    "NL": "dutch, nederlanden", "AT": "osterreich", "BE": "belgian", "CH": "swiss", "SE": "swedish",
    "JP": "japanese, jgb", "CA": "canadian", "AU": "australian", "KR": "korea, korea south",
    "MX": "mexican, united mexican, mexico united mexican", "BR": "brazilian", "RU": "russia",
    "PL": "polish", "IE": "irish", "DK": "danish", "NO": "norwegian", "TH": "thai",
    "PH": "philippine", "TR": "turkey, turkish", "CZ": "czech", "SK": "slovak",
    "GR": "hellenic", "CI": "ivory coast",
}  # fmt: skip
# Governments' bonds by their own names, and by Bloomberg's tickers before a coupon.
_INSTRUMENT_NAMES = (
    r"(?P<IT>buoni (poliennali|ordinari)|^btps?\b|^(bots|ccts) \d)"
    r"|(?P<ES>bonos y oblig|letras del tesoro|^spgb \d)|(?P<DE>bundes[aosr]|^(dbri?|obl|bko) \d)"
    r"|(?P<FR>^france o ?a ?t\b|^(oat|frtr|btf) \d)|(?P<GB>^ukti? \d)|(?P<JP>^jgb\b)"
    r"|(?P<US>^(ust|tii) \d|^(u ?s )?t (bill|note|bond)s?\b)|(?P<PT>obrigacoes do tesouro)"
    r"|(?P<MX>^mex\w* (udi)?(bonos|cetes))|(?P<BR>^(brazil )?(notas?|letras?) (do )?tesouro)"
    r"|(?P<CO>^titulos de tesoreria|^colombian tes\b)|(?P<CL>^bonos (de la )?tesoreria)"
    r"|(?P<IN>^[\d ]*(floating rate )?goi\b)"
    r"|(?P<NL>^nether \d)|(?P<AT>^ragb \d)|(?P<BE>^bgb \d)|(?P<AU>^acgb \d)"
)
_TREASURY_TICKER = r"[tb] \d"  # T is AT&T's too, so this counts only where a label says government
_ALSO_OTHERS_NAMES = ("georgia", "jersey", "jordan", "chad")


def public_kinds(rows: pd.DataFrame) -> pd.Series:
    """Return GOVERNMENT or AGENCY for each row that is one."""
    labels = pd.Series(index=rows.index, dtype="str")
    for column in (c for c in ("issuer_type", "sector", *TYPE_COLUMNS) if c in rows):
        labels = labels.fillna(classified(rows[column], _LABELS))
    names = (
        rf"\b({_STATE_WORDS})\b",
        _INSTRUMENT_NAMES,
        _AGENCY_NAMES,
        _CENTRAL_BANKS,
        _A_STATES_DEBT,
    )
    hints = ((GOVERNMENT, "|".join(names)),)
    countries = [name for name in rows["issuer"].dropna().unique() if _is_a_country(name)]
    labels = labels.mask(labels.isna() & rows["issuer"].isin(countries), GOVERNMENT)
    worth_a_look = rows["issuer"].notna() & (
        labels.notna() | classified(rows["issuer"], hints).notna()
    )
    if not worth_a_look.any():
        return pd.Series(index=rows.index, dtype="str")
    pairs = list(zip(rows["issuer"][worth_a_look], labels[worth_a_look].fillna(""), strict=True))
    kinds = {pair: _public_kind(*pair) for pair in set(pairs)}
    public = pd.Series([kinds[pair] for pair in pairs], rows.index[worth_a_look], "str")
    return public.reindex(rows.index)


def countries_of(rows: pd.DataFrame) -> pd.Series:
    """Return the country of governments' rows, as its name, or missing where it cannot be told."""
    blank = pd.Series(index=rows.index, dtype="str")
    given = (
        rows.get(column, blank).fillna("").tolist() for column in ("issuer", "country", "isin")
    )
    clues = [(name, country, isin[:2]) for name, country, isin in zip(*given, strict=True)]
    countries = {clue: _country(*clue) for clue in set(clues)}
    return pd.Series([countries[clue] for clue in clues], rows.index, "str")


def country_named(name: str) -> str | None:
    """Return the country whose government has this name, if the name says which."""
    if instrument := re.match(_INSTRUMENT_NAMES, plain_words(name)):
        return _by_code()[str(instrument.lastgroup)]
    rest = _rest(name)
    return _country_names().get(rest) or _country_adjectives().get(rest)


def names_a_state(name: str) -> bool:
    """Whether a name is a state's or its debt's. A file's label may cover its companies too."""
    is_bare = not _rest(name) or re.match(_TREASURY_TICKER, plain_words(name))
    return bool(is_bare or country_named(name) or re.search(_CENTRAL_BANKS, plain_words(name)))


def _is_a_country(name: str) -> bool:
    """Whether a name is a country's and no more, but for a bond's coupon or term."""
    bare = re.split(r" \(?\d", name, maxsplit=1)[0].casefold()
    return bare in _country_names() and len(bare) > 3 and bare not in _ALSO_OTHERS_NAMES


def _public_kind(name: str, label: str) -> str | None:
    plain = plain_words(name)
    has_state_word = re.search(rf"\b({_STATE_WORDS})\b|{_INSTRUMENT_NAMES}", plain)
    is_us_state = re.search(r"\bstate\b", plain) and _rest(name) in ("georgia", "jersey")
    is_treasury = not _rest(name) and re.match(r"(treasury|tsy) \w", plain)
    is_a_state = re.search(f"{_A_STATE}|{_A_STATES_DEBT}|{_CENTRAL_BANKS}", plain)
    if plain.startswith("central bank of india"):  # a commercial one
        return None
    has_form = bool(parse_name(name).form)
    is_named = (
        (has_state_word or label not in ("", _COMPANY)) and not is_us_state and country_named(name)
    )
    if label not in (AGENCY, _OWNED) and not has_form and (is_treasury or is_named or is_a_state):
        return GOVERNMENT
    is_a_company = has_form and re.match(r"(province|state|city|county) of", plain)
    if label == AGENCY or (re.search(_AGENCY_NAMES, plain) and not is_a_company):
        return AGENCY
    if label in (_RELATED, _OWNED):
        trades = has_form or LEGAL_FORM.search(plain) or re.search(_TRADES, plain)
        return None if trades and not re.search(_PUBLIC_LENDERS, plain) else AGENCY
    if label in ("", _COMPANY):
        return None
    is_a_body = has_form or (label != _CERTAIN and re.search(_BODIES, plain))
    return AGENCY if is_a_body else GOVERNMENT


def _country(name: str, country: str, isin_country: str) -> str | None:
    if named := country_named(name):
        return named
    if listed := _by_code().get(country.upper()) or _country_names().get(_rest(country)):
        return listed
    if _rest(name) and not re.match(_TREASURY_TICKER, plain_words(name)):
        return None
    return _by_code().get(isin_country.upper()) or _by_code()["US"]  # a bare "Treasury Note"


def _rest(name: str) -> str:
    """Return what is left of a name without the words of a state, of a bond, or cut short."""
    plain = plain_words(without_bond_tail(re.sub(r"\([^)]{0,3}$", "", name.upper())))
    plain = re.sub(r"\b(united states|u s a|u s)\b", "us", plain).replace("united kingdom", "uk")
    return " ".join(_FILLERS.sub("", plain).split())


@cache
def _by_code() -> dict[str, str]:
    import pycountry

    return {
        code: getattr(country, "common_name", country.name)
        for country in pycountry.countries
        for code in (country.alpha_2, country.alpha_3)
    }


@cache
def _country_names() -> dict[str, str]:
    import pycountry

    names: dict[str, str] = {}
    for country in pycountry.countries:
        spellings = {
            getattr(country, key, country.name) for key in ("common_name", "official_name")
        }
        for text in (country.name, *sorted(spellings)):
            names.setdefault(_rest(text), _by_code()[country.alpha_2])
    for code, texts in _COUNTRIES.items():
        names |= dict.fromkeys(texts.split(", "), _by_code()[code])
    names.pop("", None)
    return names


@cache
def _country_adjectives() -> dict[str, str]:
    """Form them by rule, as Peruvian and Chinese are. Those that nobody says do no harm."""
    return {
        stem + ending: country
        for name, country in sorted(_country_names().items(), key=lambda item: len(item[0]))
        for stem in (name.rstrip("aeiouy"), name)
        for ending in ("n", "an", "ian", "vian", "nian", "ese", "i", "ine")
    }

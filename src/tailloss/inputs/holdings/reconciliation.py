"""Hold each face amount to what else its file says: face x factor x price / rate = market value.

Where one reading makes that true, it is taken. Where none does, the market value counts.
"""

import numpy as np
import pandas as pd

from tailloss.core.notes import Note, about
from tailloss.errors import InputError, first_few
from tailloss.inputs.holdings.screening import IN_DEFAULT, MATURED
from tailloss.inputs.tables.currencies import ROUGH_DOLLARS
from tailloss.inputs.tables.terms import add_fault

_NUMBERS = ("ead", "market_value", "face", "weight", "factor", "fx_rate", "price", "local_price")
_TEXTS = ("currency", "amount_currency", "value_currency", "fund_currency")
_FLAGS = ("has_own_currency", "in_any_currency")
_SETTLED = (
    "ead", "market_value", "fx_rate", "price", "amount_currency", "value_currency", "fund_currency",
)  # fmt: skip

# Prices on face. Outside the first range a price needs a reason, and in the second it needs none.
_POSSIBLE = (0.2, 5)
_NEAR_PAR = (0.4, 1.6)
_NO_BONDS_PRICE = 0.03  # unless it is in distress, it is a fraction that was read as per 100
_LOTS = (100, 1e3, 1e6)
_DISTRESSED_PD = 0.1
_SOUND_PD = 0.01
_NOTABLE_SHARE = 0.1  # of a file; a misfit of that size is no single bond's

_BY_VALUE = "unreconciled"
_NOTES = {
    "inverted_rate": (
        "FX rates are taken the other way round, as the market values show",
        "For other rates, set exposure.rates.",
    ),
    "value_scale": (
        "Market values are taken to be in another scale or currency, as the faces show",
        "State their scale and currency in the header.",
    ),
    "par_in_units": (
        "Faces count lots of 100, 1,000 or a million, as the market values show",
        "To use the market values, give --column ead='Market Value'.",
    ),
    "pool_factor": (
        "Faces are multiplied by their pool factor",
        "If they are current faces already, give --column factor=.",
    ),
    "price_unit": (
        "Prices are restated per 100 of face in the bond's currency, as the market values show",
        "To ignore them, give --column price=.",
    ),
    _BY_VALUE: (
        "Face and market value do not agree, as when the face is in another currency",
        "So the market values count. To count par, name each bond's currency and give its rate.",
    ),
}


def reconcile(rows: pd.DataFrame) -> tuple[pd.Series, list[Note]]:
    """Settle faces, rates and prices. Return the rows that must count at value, and notes."""
    by_value = pd.Series(False, rows.index)
    if not rows.columns.isin(_NUMBERS[1:]).any():
        return by_value, []
    is_open = rows["ead"].notna() & ~rows.get("is_finished", by_value)
    is_used = rows["reason"].isna()
    notes = []
    for file in rows["file"][is_open].unique():
        bonds = _bonds_in(rows, is_open & (rows["file"] == file))
        _check_signs(bonds, rows)
        findings = _settle(bonds)
        _check_weights(bonds, rows)
        for name in (name for name in _SETTLED if name in rows or bonds[name].notna().any()):
            given = rows.get(name, bonds[name].reindex(rows.index))
            rows[name] = given.mask(rows.index.isin(bonds.index), bonds[name])
        _settle_price_faults(rows, bonds)
        by_value |= findings[_BY_VALUE].reindex(rows.index, fill_value=False)
        for key, concerned in findings.items():
            if concerned.any():
                sizes = rows.get("market_value", rows["ead"]).fillna(rows["ead"])
                held = rows[["issuer"]].assign(ead=sizes)[is_used]
                chosen = held.index.isin(bonds.index[concerned])
                text, remedy = _NOTES[key]
                notes += about(held, chosen, Note(key, f"{file}: {text}", remedy))
    return by_value, notes


def _bonds_in(rows: pd.DataFrame, chosen: pd.Series) -> pd.DataFrame:
    """Gather what the checks need. Only debt has a `face`, and its `value` beside it."""
    absent = {**dict.fromkeys(_NUMBERS, np.nan), **dict.fromkeys(_FLAGS, False)}
    absent |= dict.fromkeys(_TEXTS, pd.Series(dtype="str"))
    bonds = rows.filter(absent)[chosen]
    bonds = bonds.assign(**{name: blank for name, blank in absent.items() if name not in bonds})
    credit = rows.reindex(columns=["pd", "pd_source"])[chosen]
    is_overdue = rows["reason"][chosen].isin([IN_DEFAULT, MATURED])
    is_face = rows["amount_basis"][chosen].isin(["par", "amount issued"])
    is_value = rows["amount_basis"][chosen] == "market value"
    face = bonds["ead"].where(is_face, bonds["face"])
    value = bonds["ead"].where(is_value, bonds["market_value"])
    return bonds.assign(
        **{name: bonds[name].eq(True) for name in _FLAGS},
        is_face=is_face,
        face=face.where(rows["is_debt"] & (face != 0)),
        value=value.where(value != 0),
        face_currency=bonds["amount_currency"].where(is_face, bonds["currency"]),
        value_currency=bonds["value_currency"].mask(is_value, bonds["amount_currency"]),
        is_distressed=(credit["pd"] >= _DISTRESSED_PD) | is_overdue,
        is_overdue=is_overdue,
        is_sound=(credit["pd"] < _SOUND_PD) & (credit["pd_source"] != "assumed"),
        is_abroad=~rows["isin"][chosen].str.startswith("US", na=True) if "isin" in rows else False,
    )


def _settle(bonds: pd.DataFrame) -> dict[str, pd.Series]:
    """Change one file's bonds in place, and return the rows that each finding concerns."""
    worth = (bonds["value"] / bonds["face"]).where(lambda worth: worth > 0)
    quoted = bonds["local_price"].fillna(bonds["price"])
    quoted = quoted.where(quoted.between(*_NEAR_PAR))
    rate, is_inverted = _rates(bonds, worth, quoted)
    implied = worth * rate

    value_scale = _value_scale(bonds, implied, quoted)
    implied *= value_scale
    bonds["market_value"] *= value_scale
    # A face that is converted already is no face in lots.
    lots = np.maximum(_lots(implied), _lots(implied / bonds["factor"]))
    lots = lots.mask((rate != 1) & worth.between(*_NEAR_PAR), 1)
    implied /= lots
    factor = _factors(bonds["factor"], implied, quoted)
    implied /= factor.where(factor > 0)
    bonds["ead"] *= (lots * factor).where(bonds["is_face"], 1)

    price, is_restated = _nearest_price(bonds, implied, rate)
    fits = _agrees(bonds, implied, price, is_converted=rate != 1)
    misfits = implied.notna() & ~fits
    if _has_unnamed_currencies(bonds, implied, misfits):
        fits[:] = False
        misfits = bonds["face"].notna() & (bonds["market_value"] * bonds["face"] >= 0)
    unproven = bonds["local_price"].fillna(bonds["price"])
    unproven = unproven.mask(misfits & ~unproven.between(*_POSSIBLE))
    bonds["price"] = price.fillna(implied).where(fits, unproven)
    bonds["is_price_proven"] = fits
    return {
        "inverted_rate": is_inverted & bonds["face"].notna(),
        "value_scale": implied.notna() & (value_scale != 1),
        "par_in_units": (lots > 1) & bonds["is_face"] & ~misfits,
        "pool_factor": (factor != 1) & bonds["is_face"] & ~misfits,
        "price_unit": is_restated & fits,
        _BY_VALUE: misfits & bonds["is_face"],
    }


def _rates(bonds: pd.DataFrame, worth: pd.Series, quoted: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Turn `fx_rate` into local units for one of the fund's currency.

    Returns the rate between each face and its value, missing where the file does not give it, and
    which rates were the other way round.
    """
    in_one_currency = bonds["face_currency"].nunique() <= 1
    one_currency_of_values = bonds["value_currency"].nunique() == 1
    is_alike = (bonds["face_currency"] == bonds["value_currency"]) & one_currency_of_values
    is_alike |= in_one_currency & (bonds["face_currency"].isna() | bonds["value_currency"].isna())
    unconverted = pd.Series(1.0, bonds.index).where(is_alike)
    given = bonds["fx_rate"].where(bonds["fx_rate"] > 0)
    if given.isna().all():
        return unconverted, given.notna()
    at_one = bonds["currency"][given == 1].mode()
    fund = bonds["fund_currency"].fillna(at_one[0]) if len(at_one) else bonds["fund_currency"]
    is_foreign = given.notna() & bonds["currency"].notna() & (bonds["currency"] != fund)

    def misfit(rate: pd.Series | float) -> pd.Series:
        prices = worth * rate, worth * rate / bonds["factor"]
        gaps = np.fmin(*(_gap(price / _lots(price), quoted.fillna(1)) for price in prices))
        # A quoted price is far better evidence than that most bonds are near par.
        gaps *= np.where(quoted.notna(), 5, 1)
        return gaps[is_foreign].groupby([bonds["currency"], given]).transform("median")

    usual = fund.map(ROUGH_DOLLARS).astype(float) / bonds["currency"].map(ROUGH_DOLLARS)
    misfits = misfit(given), misfit(1 / given)
    as_given, inverse = (
        gaps.reindex(bonds.index).fillna(0) + 2 * _gap(rate, usual).fillna(0)
        for gaps, rate in zip(misfits, (given, 1 / given), strict=True)
    )
    if not bonds["has_own_currency"].any() or bonds["value_currency"].nunique() > 1:
        # The one column of currencies may be that of the values too.
        if not ((misfit(1.0) - np.minimum(*misfits)) > 0.4).any():
            return unconverted, is_foreign & False
        bonds["value_currency"] = fund
    is_inverted = is_foreign & (inverse + 0.1 < as_given)
    bonds["fx_rate"] = given.mask(is_inverted, 1 / given)
    bonds["fund_currency"] = fund
    at_home = unconverted.mask(bonds["face_currency"] == fund, 1)
    is_local = is_foreign & (bonds["face_currency"] == bonds["currency"])
    return bonds["fx_rate"].where(is_local, at_home), is_inverted


def _gap(one: pd.Series, other: pd.Series | float) -> pd.Series:
    return np.log((one / other).where(lambda ratio: ratio > 0)).abs()


def _lots(prices: pd.Series) -> pd.Series:
    lots = pd.Series(1.0, prices.index)
    for lot in _LOTS if (prices > _POSSIBLE[1]).any() else ():
        lots[(prices / lot).between(*_NEAR_PAR)] = lot
    return lots


def _value_scale(bonds: pd.DataFrame, implied: pd.Series, quoted: pd.Series) -> float:
    """Find the one multiple at which the values agree with the faces, if it is not 1."""
    ratios = (implied / quoted.fillna(1)).dropna()
    is_named_alone = bonds["value_currency"].notna().any() and bonds["face_currency"].isna().all()
    if ratios.empty or is_named_alone or bonds["in_any_currency"].any():
        return 1.0
    middle = ratios.median()
    for scale in _LOTS[1:]:
        if 0.85 < middle * scale < 1.15 and (ratios * scale).between(*_NEAR_PAR).mean() > 0.9:
            return scale
    # Values in dollars stand beside faces in pounds.
    are_alike = quoted.count() == len(ratios) > 1 and (ratios / middle).between(0.95, 1.05).all()
    return 1 / middle if are_alike and (1.15 < middle < 2 or 0.6 < middle < 0.85) else 1.0


def _factors(factors: pd.Series, implied: pd.Series, quoted: pd.Series) -> pd.Series:
    """A pool factor applies, unless the values show that it is in the faces already."""
    factors = factors.fillna(1)
    if (factors == 1).all():
        return factors
    price = quoted.fillna(1)
    gain = _gap(implied, price) - _gap(implied / factors, price)
    return factors if gain.sum() >= 0 else factors.where(factors == 1, 1)


def _nearest_price(
    bonds: pd.DataFrame, implied: pd.Series, rate: pd.Series
) -> tuple[pd.Series, pd.Series]:
    """Try each price as it stands, as a fraction, and as in the fund's currency."""
    given = bonds["price"]
    first = bonds["local_price"].fillna(given)
    best = first
    gap = _gap(first, implied) - 0.03  # accrued interest must not tip the choice
    for other in (given, given * rate, 100 * given, 100 * given * rate) if (gap > 0).any() else ():
        is_nearer = _gap(other, implied) < gap
        best = best.mask(is_nearer, other)
        gap = gap.mask(is_nearer, _gap(other, implied))
    # In the fund's currency, a price in yen or rupiah has hardly any digits left.
    is_rough = (given < _NO_BONDS_PRICE) & (best > 2 * given) & (rate > 1)
    return best.mask(is_rough), best.notna() & (best != given)


def _agrees(
    bonds: pd.DataFrame, implied: pd.Series, price: pd.Series, is_converted: pd.Series
) -> pd.Series:
    """Whether a value is one that the face can have: at its price, or else at any bond's.

    A quoted price must be met to within a fifth, which leaves room for accrued interest. Without
    one, the value must be 0.2 to 5 times the face, or less in distress or in a named currency.
    """
    is_close = (_gap(implied, price) < 0.2) | ((implied - price).abs() < 0.05)
    is_named = (bonds["has_own_currency"] | (bonds["currency"].nunique() > 1)) & ~is_converted
    has_reason = (bonds["is_distressed"] | price.notna()) & (implied > _NO_BONDS_PRICE)
    may_be_low = is_named | has_reason | (price.notna() & ~bonds["is_sound"])
    is_possible = (implied <= _POSSIBLE[1]) & ((implied >= _POSSIBLE[0]) | may_be_low)
    return is_possible & (is_close | price.isna())


def _has_unnamed_currencies(bonds: pd.DataFrame, implied: pd.Series, misfits: pd.Series) -> bool:
    """Yen give themselves away, and then the euros and pounds beside them cannot be trusted."""
    if bonds["has_own_currency"].any() or bonds["currency"].nunique() > 1:
        return False
    values = bonds["value"].abs().where(bonds["face"].notna() & ~bonds["is_overdue"])
    is_cheap = misfits & (implied < _POSSIBLE[0])
    is_cheap |= bonds["in_any_currency"] & (bonds["is_abroad"] | (implied < _NEAR_PAR[0]))
    is_worthless = misfits & (implied < _NO_BONDS_PRICE)
    # Bonds that are truly so cheap make up next to nothing of a book's value.
    return bool(
        values[is_cheap].sum() > _NOTABLE_SHARE * values.sum()
        or values[is_worthless].sum() > _NOTABLE_SHARE / 20 * values.sum()
    )


def _settle_price_faults(rows: pd.DataFrame, bonds: pd.DataFrame) -> None:
    """A price that the value proves is no fault, and one that nothing proves must be a bond's."""
    if "price_fault" in rows:
        rows.loc[bonds.index[bonds["is_price_proven"]], "price_fault"] = None
    prices = bonds["price"][~bonds["is_price_proven"] & rows["is_debt"][bonds.index]].dropna()
    is_excused = bonds["is_distressed"][prices.index] & (prices.max() > _NO_BONDS_PRICE)
    if len(wrong := prices.index[(prices < _NO_BONDS_PRICE) & ~is_excused]):
        fault = (
            "the price is under 3 per 100 of face, so it may be a fraction or in another currency. "
            "Write it per 100 of face"
        )
        add_fault(rows, "price", pd.Series(rows.index.isin(wrong), rows.index), fault)


def _check_signs(bonds: pd.DataFrame, rows: pd.DataFrame) -> None:
    """A loan that is not drawn yet may be worth a little less than nothing, but no more."""
    is_odd = (bonds["value"] / bonds["face"]).between(-_NEAR_PAR[1], -_NEAR_PAR[0])
    if (is_odd := is_odd & bonds["is_face"] & rows["reason"][bonds.index].isna()).any():
        odd = rows.loc[bonds.index[is_odd]]
        raise InputError(
            f"{odd['file'].iloc[0]}, row {first_few(odd['row'])}: the signs differ between face "
            "and market value. Give a short position a minus in both."
        )


def _check_weights(bonds: pd.DataFrame, rows: pd.DataFrame) -> None:
    """Without values, the weights show whether the faces are all in one unit."""
    weights = bonds["weight"].abs()
    if not (weights > 0).any() or bonds["face_currency"].nunique() > 1:
        return
    faces = bonds["ead"].abs().where(bonds["face"].notna())
    worth = weights.clip(lower=weights[weights > 0].min()) / faces  # a weight of 0 is rounded
    gaps = _gap(worth, worth.quantile(0.5, "higher"))
    is_odd = (gaps > np.log(_POSSIBLE[1])) & ~bonds["is_distressed"]
    is_far_off = gaps > -np.log(_NO_BONDS_PRICE)  # as no distress explains
    shares = weights[is_odd].sum() / weights.sum(), faces[is_odd & is_far_off].sum() / faces.sum()
    if max(shares) > _NOTABLE_SHARE:
        odd = rows.loc[bonds.index[is_odd]]
        raise InputError(
            f"{odd['file'].iloc[0]}, row {first_few(odd['row'])}: the face does not agree with the "
            "weight, so the faces may be in several currencies or units. Name each row's currency "
            "in a column, take the weights with --column ead=HEADER, or ignore them with "
            "--column weight=."
        )

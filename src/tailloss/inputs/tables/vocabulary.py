"""The headers under which vendors and funds put each field. See also `vendors`.

Case, spaces, punctuation, units and currencies in a header do not count. Where a file has several
of a field's spellings the earliest wins. For the fields in MUST_CHOOSE that holds only across a
semicolon: two spellings of one rank make the user choose.
"""

import re

EXPOSURE = "Exposure, EAD, Amount"
PAR = (
    "Par, Par Amount, Par Amt, Nominal, Nominal Value, Nominal Amount, Face, Face Value, "
    "Face Amount, Current Face, Principal, Principal Amount, Shares/Par, Shares/Par Value, "
    "Par Value/Shares, Par/Shares, Shares or Principal Amount, Nennwert, Nominale, Nimellisarvo, "
    "Par Value (Local), Par (Local), Nominal (Local), Face Value (Local), "
    "Face Amt, Par Held, Valeur nominale, Valore nominale, Valor nominal, Nominale waarde"
)
MARKET_VALUE = (
    "Market Value, Base Market Value, Market Value Base, Mkt Val, Market Val, Mkt Value, MV, "
    "Fair Value, Marktwert, Kurswert, Valeur de marché, Marktwaarde, Valore di mercato, "
    "Valor de mercado, Markkina-arvo, Market/Fair Value, Marknadsvärde, "
    "Exposure/Market Value"
)
# Usually par too, but it may count bonds, so a market value comes first.
QUANTITY = (
    "Original Face, Quantity, Position, Balance, Notional Amount, Notional Value, Nominalwert"
)
# These serve only where a file has no other amount.
OTHER_EXPOSURE = "Exposure at Default, Exposure Amount, Exposure Value, Outstanding, Book Value"
AMOUNT_ISSUED = (
    "Amt Out, Amt Outstanding, Outstanding Amount, Amt Issued, Issued Amount, Issue Size"
)

AMOUNT_BASES = {
    "exposure": f"{EXPOSURE}, {OTHER_EXPOSURE}",
    "par": f"Par Value, Notional, {PAR}, {QUANTITY}",
    "market value": MARKET_VALUE,
    "amount issued": f"Amount Issued, Amount Outstanding, {AMOUNT_ISSUED}",
}
# Bloomberg's search exports these in the screen's currency, whatever the bond's own.
OFTEN_CONVERTED = "Amt Out, Amt Issued"
# Under these an amount is what is left after repayments, so a pool factor is in it already.
PAID_DOWN = "Current Face, Amount Outstanding, Amt Out, Amt Outstanding, Outstanding Amount"
WEIGHT = (
    "Weight, Weighting, percentWeight, Portfolio Weight, % of Net Assets, % of Fund, % of Funds, "
    "% of Portfolio, % of NAV, % to NAV, % of Market Value, Gewichtung"
)
# These also stand over dates of trades, so several dates under them prove no snapshots.
ANY_DATE = "Date, Datum, Period, Quarter, Month"


def _agency(*names: str) -> str:
    forms = (
        "{} Rating", "{} Issuer Rating", "{} Long-term Issuer Rating", "{} Credit Rating",
        "{} Bond Rating", "{} LT Rating", "{} Long-term Rating", "{} Rtg", "{}", "Rating {}",
        "Rtg {}", "{} Long-term Issue Credit Rating", "{} Long-term Issuer Default Rating",
        "{} LT", "{} Long-term", "{} LT Issuer Rating", "{} Issuer Credit Rating",
    )  # fmt: skip
    return ", ".join(form.format(name) for form in forms for name in names)


AGENCIES = {
    "rating_sp": _agency("S&P", "Standard & Poor's", "S and P", "SNP"),
    "rating_moodys": _agency("Moody's", "Moody", "Mdy"),
    "rating_fitch": _agency("Fitch"),
    "rating_dbrs": _agency("DBRS", "Morningstar DBRS"),
    "rating_kbra": _agency("KBRA", "Kroll"),
    "rating_scope": "Scope Rating",
    "rating_step": "Credit Quality Step, CQS",
}

CREDIT_FIELDS = ("pd", "rating", *AGENCIES)

SPELLINGS = {
    "issuer": "Issuer, Issuer Name, Company Name, Company Common Name, Corporation, Company, "
    "Obligor, Name, Obligor Name, Name of Issuer, Borrower, Counterparty, Emittent, Émetteur, "
    "Security Name, Holding Name, Holdings, Holding, Long Name, Short Name, Instrument Name, "
    "Security Description, Security, Description, Bezeichnung, Nom, Naam, Nome, Nombre, "
    "Name of the Instrument, Company/Issuer/Instrument Name",
    "title": "Title, Security Name, Security Description, Description",
    "parent": "Parent, Parent Name, Ultimate Parent, Ultimate Parent Name, Parent Company, "
    "Ultimate Parent Company Name, Ult Parent, Issuer Parent",
    "pd": "Credit Combined PD, PD, PD 1Y, 1Y PD, Probability of Default, Default Probability; "
    "1-Year PD, One-Year PD, Issuer 1-yr Default Probability, 1-yr Default Probability, "
    "1Y Default Probability, BB 1YR Default Prob",
    "rating": "Rating, Credit Rating, Issuer Rating, BBG Composite, BBG Composite Rating, "
    "BB Composite, Bloomberg Composite, Bloomberg Composite Rating, Composite Rating, "
    "Index Rating, Average Rating, Bond Rating, Issue Rating, Long-term Rating, Ratings, "
    "S&P/Moody's, Moody's/S&P, S&P/Moody's Rating, Moody's/S&P Rating, Credit Quality, "
    "Issuer Credit Rating, External Rating, Security Rating, Avg Rating, LT Rating, Bonität, "
    "Notation",
    **AGENCIES,
    "agency": "Rating Agency, Agency, Rating Agency Name, Rating Source",
    "defaulted": "In Default, Is Default, Defaulted, Default Flag",
    "sector": "TRBC Economic Sector Name, TRBC Economic Sector, TRBC Sector, Sector, GICS Sector, "
    "BICS Level 1, BICS Sector, Industry Sector, Sector Name, Sektor, Secteur, Settore",
    "ead": f"Amount Issued, Amount Outstanding, Par Value, {EXPOSURE}, Notional; {PAR}; "
    f"{MARKET_VALUE}; {QUANTITY.replace(',', ';')}; {AMOUNT_ISSUED.replace(',', ';')}; "
    f"{OTHER_EXPOSURE}",
    "market_value": MARKET_VALUE,
    "local_value": "Local Market Value, Market Value (Local), Local MV, MV (Local)",
    "face": f"Par Value, {PAR}",
    "weight": WEIGHT,
    "factor": "Factor",  # also after a word such as Pool
    "protection_sold": "Protection Sold",
    "currency": "Principal Currency, Currency, Ccy, Crncy, Curr, Cur, Currency Code, "
    "Issue Currency, Bond Currency, Security Currency, Position Currency, Nominal Currency, "
    "Währung, Devise, Valuta, Divisa, Valuutta, Moneda, Moeda, Waluta",
    # Where a file has this, par is in it, and the market value in the fund's currency.
    "market_currency": "Market Currency, Local Currency, Local Ccy, Currency Local, "
    "Trading Currency, Marktwährung, Devise de marché, Beursvaluta, Valuta di mercato",
    "fx_rate": "FX Rate, FX, Exchange Rate, Exch Rate, Currency Rate, Wechselkurs, Devisenkurs, "
    "FX Spot, Spot FX, Spot Rate, Conversion Rate, Rate to USD, FX to USD, FX Rate to USD, "
    "Exchange Rate to USD, FX to Base, FX Rate to Base, Taux de change, Tipo de cambio, "
    "Tasso di cambio, Wisselkoers",
    "scale": "Scale, Amount Scale, Scale Factor, Multiplier, Amount Unit, Unit, Units",
    "side": "Long/Short, Payoff Profile, Side, Buy/Sell, Direction, Action, B/S, L/S, Buy or Sell, "
    "Long or Short, Trade Side, Order Side, Trade Direction, Trade Action, Kauf/Verkauf, Sens",
    "instrument_type": "Instrument Type, Asset Class",
    "security_type": "Security Type, Security Typ, Asset Type, Asset Category, Investment Type, "
    "Holding Type, Class of Shares, Type, Anlageklasse, Classe d'actif, Beleggingscategorie, "
    "Product Type, Sec Type, Instrument Class, Security Class, Wertpapierart, Clase de activo, "
    "Type of Security, Type of Instrument, Type of Asset",
    "issuer_type": "Issuer Type, Issuer Category",
    "seniority": "Seniority Type Description, Seniority, Seniority Type, Rank (Seniority), "
    "Payment Rank, Normalized Payment Rank, Seniority Level, Debt Seniority, Ranking",
    "grade": "Bond Grade, Grade",
    "country": "Country of Incorporation, Country of Headquarters, Country, Country of Risk, "
    "Cntry of Risk, Cntry of Incorp, Issuer Country, Domicile, Country of Domicile, Location, "
    "Country of Issue, Standort, Land",
    "maturity": "Maturity, Maturity Date, Maturity (years), Years to Maturity, Final Maturity, "
    "Mty, Mty (Yrs), Maturity (Yrs), Time to Maturity, Remaining Maturity, Maturity (months), "
    "Months to Maturity, Maturity (days), Days to Maturity, Fälligkeit, Échéance, "
    "Maturity Dt, Mat Date, Stated Maturity, Legal Maturity, Redemption Date, Endfälligkeit, "
    "Date d'échéance, Scadenza, Vencimiento",
    "next_call": "Next Call Date, Next Call Dt, Nxt Call Dt, Nxt Call Date, Next Call, Call Date, "
    "Call Dt, Years to Call, Years to Next Call, Next Call (years), Months to Call, Days to Call, "
    "First Call Date, First Call Dt, First Call, Par Call Date, Call/Put Date",
    "call_price": "Next Call Price, Next Call Px, Nxt Call Px, Call Price, Call Px, "
    "First Call Price, Call/Put Price",
    "call_or_put": "Callable/Putable, Callable/Puttable, Call/Put",
    "issue_date": "Issue Date, Issue Dt, Date of Issue, Date Issued, Issuance Date, Issued, "
    "First Settle Date, Emissionsdatum, Date d'émission",
    "lgd": "LGD, Loss Given Default; Downturn LGD, LGD Estimate, Loss Severity",
    "recovery": "Recovery Rate, Recovery, Expected Recovery, Recovery Assumption, "
    "Assumed Recovery, Recovery Rate Assumption, Expected Recovery Rate, Assumed Recovery Rate",
    "lgd_sd": "LGD SD",
    "rho": "Rho, Asset Correlation",
    "coupon": "Coupon, Cpn, Coupon Rate, Current Coupon, Interest Rate, Kupon",
    "floating": "Floating, Coupon Type, Cpn Type, Cpn Typ, Coupon Class, Coupon Kind, Floater, "
    "Current Coupon Class, Rate Type, Interest Type",
    "yield": "Yield, YTM, Yield to Maturity, Yld to Mty, Yld to Mty (Mid), Yld to Mty (Bid), "
    "Yld to Mty (Ask), Mid Yield, Bid Yield, Yield to Worst, YTW",
    "spread": "Spread, OAS, Credit Spread, OAS Spread, Option Adjusted Spread, OAS Sprd (Mid), "
    "Z-Spread, G-Spread, G-Spread (Mid), I-Spread, Spread to Benchmark",
    "duration": "Spread Duration, Modified Duration, Mod. Duration, Mod Dur, Duration, "
    "Duration (years), Effective Duration, OAS Eff Dur (Mid), OAD",
    "isin": "ISIN, ISIN Code, ID ISIN",
    "cusip": "CUSIP, ID CUSIP, CUSIP Number",
    "identifier": "Identifier, Security Identifier, Security ID, CUSIP/ISIN, ISIN/CUSIP",
    "ric": "Identifier (RIC), RIC",
    "ticker": "Issuer Ticker, Ticker, Ticker Symbol, Symbol, Holding Ticker, Emittententicker",
    "cik": "CIK, CIK Number",
    "lei": "LEI, Issuer LEI, Legal Entity Identifier",
    "date": "Date, Exchange Date, Trade Date, Week, Timestamp",
    "price": "Adj Close, Adjusted Close, Close, Price Close, Close Price, Price",
}
# The two ends of a change of rating.
FROM_RATING = "From, From Rating, Rating From, From/To, Initial Rating, Start Rating, Rating"
TO_RATING = "To, To Rating, Rating To, End Rating, Final Rating"

# The same field means something else in a list of bonds than in a series of closes.
BOND_SPELLINGS = {
    "price": "Price, Clean Price, Market Price, Mid Price, Bid Price, Last Price, Ask Price, "
    "Px Last, Px Mid, Kurs",
    "date": "As Of, As Of Date, As At, Holdings Date, Holding Date, Position Date, Portfolio Date, "
    "Report Date, Reporting Date, Valuation Date, Snapshot, Snapshot Date, Period End, "
    "Reference Date, Data Date, Business Date, NAV Date, COB Date, Extract Date, "
    "As Of Dt, Position Dt, Period Ending, Report Period, Reporting Period, Bewertungsdatum, "
    f"Date d'arrêté, Month End, Quarter End, Stichtag, {ANY_DATE}",
}
MUST_CHOOSE = ("ead", "pd", "lgd", "rho")
# No remark in brackets changes what these hold, as "(5 years)" would change a PD.
MAY_HAVE_A_REMARK = (
    "issuer", "instrument_type", "security_type", "issuer_type", "seniority", "side", "sector",
    "floating", "factor",
)  # fmt: skip

RATE_DIVISORS = {"%": 100, "pct": 100, "percent": 100, "bp": 10_000, "bps": 10_000}
UNIT_NAMES = {1: "fractions", 100: "percent", 1000: "per mille", 10_000: "basis points"}
AMOUNT_SCALES = {
    **dict.fromkeys(("k", "000", "000s", "1000", "1000s", "x1000", "tsd", "ths"), 1e3),
    **dict.fromkeys(("thousand", "thousands", "tausend", "milliers", "tusen"), 1e3),
    **dict.fromkeys(("lac", "lacs", "lakh", "lakhs"), 1e5),
    **dict.fromkeys(("crore", "crores"), 1e7),
    **dict.fromkeys(("millionen", "milioni", "millones"), 1e6),
    **dict.fromkeys(("milliarden", "milliards"), 1e9),
    **dict.fromkeys(("m", "mn", "mm", "mio", "mil", "mln", "million", "millions"), 1e6),
    **dict.fromkeys(("b", "bn", "bln", "mrd", "billion", "billions"), 1e9),
}
LEGAL_FORM = re.compile(
    r"\b(inc|corp|corporation|co|company|ltd|limited|llc|lp|plc|s\.?a|se|ag|n\.?v|b\.?v|spa|ab|asa"
    r"|oyj|gmbh|sas|cv)\b"
)

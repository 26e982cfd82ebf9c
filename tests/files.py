"""Helpers for tests that read files."""

import csv
import io
import warnings

import pytest

import tailloss as tl
from tailloss.config.data import FileOptions
from tailloss.config.loading import default_config, load_config
from tailloss.inputs.holdings.account import describe
from tailloss.inputs.issuer_files import HOLDINGS, read_rows

AWKWARD_NAMES = ["=SUM(A1)", "<b>x</b>", "A|B", "AT&T 5% $_#", "@cmd $x^2$", "'+1", "[bold]Z[/]"]


def csv_text(rows, separator=",", line_end="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=line_end).writerows(rows)
    return text.getvalue()


def write(path, content):
    """Bytes, text, or rows as CSV."""
    content = content if isinstance(content, str | bytes) else csv_text(content)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def read(path, schema=HOLDINGS, limits=None, **options):
    limits = default_config().limits.model_copy(update=limits or {})
    return read_rows([path], schema, FileOptions(**options), limits)


def config_for(folder, settings=None, **contents):
    """A config whose inputs are files with these contents."""
    inputs = {kind: str(write(folder / f"{kind}.csv", text)) for kind, text in contents.items()}
    return load_config({"inputs": inputs}, settings or {})


def holdings(folder, content, **settings):
    """The portfolio in a file with this content, and all that the library warns of."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        book = tl.read_portfolio(write(folder / "book.csv", content), **settings)
    return book, "\n".join(str(warning.message) for warning in caught)


def refusal(folder, content, **settings):
    """The message with which a file with this content is refused."""
    with pytest.raises(tl.InputError) as error:
        holdings(folder, content, **settings)
    return str(error.value)


def xml_workbook(rows, percent_column=None):
    """Excel 2003 XML with a sheet of prose before the rows. Text is not escaped, as at iShares."""

    def cell(value, column):
        kind = "String" if isinstance(value, str) else "Number"
        style = ' ss:StyleID="share"' if column == percent_column else ""
        return f'<Cell{style}><Data ss:Type="{kind}">{value}</Data></Cell>'

    def sheet(name, lines, end=""):
        body = "".join(f"<Row>{''.join(map(cell, row, range(len(row))))}</Row>" for row in lines)
        return f'<Worksheet ss:Name="{name}"><Table>{body}{end}</Table></Worksheet>'

    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return (
        f'<?xml version="1.0"?>\n<Workbook xmlns="{space}" xmlns:ss="{space}"><Styles>'
        '<Style ss:ID="share"><NumberFormat ss:Format="Percent"/></Style></Styles>'
        f"{sheet('Disclaimers', [['No advice']])}{sheet('Holdings', rows, '<!--end-->')}</Workbook>"
    )


def nport(*changes):
    """A Form N-PORT with a holding for each dict of changes to a plain bond, priced at 90."""
    plain = {"name": "Quenby", "title": "N/A", "lei": "N/A", "balance": 10, "units": "PA"}
    plain |= {"currency": "USD", "rate": 1, "asset": "DBT", "issuer": "CORP", "default": "N"}
    entries = []
    for change in changes:
        bond = plain | change
        money = '<currencyConditional curCd="{currency}" exchangeRt="{rate}"/>'
        entries.append(
            (
                "<invstOrSec><name>{name}</name><lei>{lei}</lei><title>{title}</title>"
                "<cusip>000000000</cusip><balance>{balance}</balance><units>{units}</units>"
                + ("<curCd>USD</curCd>" if bond["currency"] == "USD" else money)
                + "<valUSD>{value}</valUSD><payoffProfile>Long</payoffProfile>"
                "<assetCat>{asset}</assetCat><issuerCat>{issuer}</issuerCat><debtSec>"
                "<maturityDt>2030-03-31</maturityDt><annualizedRt>5.0</annualizedRt>"
                "<isDefault>{default}</isDefault></debtSec></invstOrSec>"
            ).format(**bond, value=0.9 * bond["balance"] / bond["rate"])
        )
    return (
        '<?xml version="1.0"?><edgarSubmission xmlns="http://www.sec.gov/edgar/nport"><formData>'
        "<genInfo><seriesName>Invented Fund</seriesName><repPdDate>2026-03-31</repPdDate></genInfo>"
        f"<invstOrSecs>{''.join(entries)}</invstOrSecs></formData></edgarSubmission>"
    )


def told(assembly):
    """The account and the notes, as a command prints them."""
    return "\n".join([describe(assembly), *map(str, assembly.book.notes)])

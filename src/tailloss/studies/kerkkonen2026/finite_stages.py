"""The tables of the main study that gather its simulations."""

from dataclasses import replace

from tailloss.analysis.cases import set_up
from tailloss.analysis.measure import measure
from tailloss.analysis.result import Risk, added_notes
from tailloss.config.cases import Case
from tailloss.errors import InputError
from tailloss.pipeline.catalogue import MAIN
from tailloss.pipeline.job import Job
from tailloss.pipeline.layout import CONTRIBUTIONS
from tailloss.pipeline.stored import (
    read_book,
    read_case,
    read_case_results,
    read_market,
    read_sample,
    read_universe,
    sampling_of,
)
from tailloss.present.book.contributions import contribution_tables
from tailloss.present.book.sample import NO_SUCH_CASE
from tailloss.present.book.summary import notes_by_case, summary_table
from tailloss.studies.kerkkonen2026.bootstrap import bootstrap_table, read_bootstrap
from tailloss.studies.kerkkonen2026.claims import claims_table, thesis_claims
from tailloss.studies.kerkkonen2026.credit_risk_plus import credit_risk_plus_table
from tailloss.studies.kerkkonen2026.finite import concentration_table, dependence_table
from tailloss.studies.kerkkonen2026.limit import quoted_table
from tailloss.studies.kerkkonen2026.results import concentration_rows, dependence_rows, model_labels


def monte_carlo(job: Job) -> None:
    """Write Tables 6 and 7, and the figures that the thesis quotes."""
    sample = read_sample(job)
    results = read_case_results(job)
    alpha = job.config.alpha
    portfolios = concentration_rows(job.config.cases.concentration, results)
    models = dependence_rows(job.config.cases.dependence, results)
    tables = [
        *concentration_table(sample, portfolios, alpha, job.params["published"]),
        *dependence_table(sample, models, alpha, job.params["published"]),
        quoted_table(sample, results, alpha),
    ]
    job.write_tables(MAIN, tables)


def bootstrap(job: Job) -> None:
    """Write Table 11."""
    sample = read_sample(job)
    rows = read_bootstrap(job, sample)
    scenarios = job.config.bootstrap.scenarios
    published = job.params["published"]
    job.write_tables(MAIN, bootstrap_table(sample, rows, job.config.alpha, scenarios, published))


def claims(job: Job) -> None:
    """Test the thesis's claims."""
    sample = read_sample(job)
    alpha = job.config.alpha
    tested = thesis_claims(
        sample, read_case_results(job), read_bootstrap(job, sample), read_universe(job), alpha
    )
    job.write_tables(MAIN, [claims_table(tested, job.origin, sample.meaning(alpha))])


def contributions(job: Job) -> None:
    """Write the summary, and split VaR and ES by issuer and by sector."""
    sample = read_sample(job)
    computation = sampling_of(job)
    cases = job.params["cases"]
    labels = model_labels({name: Case(**case) for name, case in cases.items() if case is not None})
    risks: dict[str, Risk | InputError] = {}
    notes = {}
    for name, case in cases.items():
        label = labels.get(name, name)
        try:
            if case is None:
                raise InputError(NO_SUCH_CASE)
            book, model = read_case(job, case)
            (risk,) = measure([book], model, computation)
            risks[label] = risk
            notes[label] = added_notes(risk, sample.book)
        except InputError as error:
            risks[label] = error
    tables, issuers = contribution_tables(sample.book, risks, computation.alpha, job.origin)
    tables = [replace(table, notes=[*table.notes, *notes_by_case(notes)]) for table in tables]
    book, model = set_up(Case(), read_book(job), read_market(job, sample))
    (risk,) = measure([book], model, computation)
    summary = summary_table(risk, "the portfolio", job.origin)
    summary = replace(summary, notes=[*summary.notes, *map(str, risk.notes)])
    job.write_tables(MAIN, [summary, *tables])
    job.write("contributions", issuers, assessment=risk.to_json())
    job.write_list(CONTRIBUTIONS, issuers)


def credit_risk_plus(job: Job) -> None:
    """Write the table that sets CreditRisk+ against the Gaussian model."""
    job.write_tables(MAIN, [credit_risk_plus_table(read_sample(job), job.config.alpha)])

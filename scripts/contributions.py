"""The portfolio's headline figures, and who drives them."""

from tailloss.analysis.assessment import assess
from tailloss.analysis.drivers import best_loss
from tailloss.book.contributions import contribution_tables
from tailloss.book.sample import NO_SUCH_CASE, ONE_FACTOR_LABEL
from tailloss.book.summary import assessment_table
from tailloss.config.case_names import label
from tailloss.config.cases import Case
from tailloss.core.model import ONE_FACTOR
from tailloss.errors import InputError
from tailloss.pipeline.job import Job
from tailloss.pipeline.layout import CONTRIBUTIONS
from tailloss.pipeline.stored import read_case, read_sample
from tailloss.studies.catalogue import MAIN


def main(job: Job) -> None:
    sample, alpha, solved = read_sample(job), job.config.alpha, {}
    sampling = vars(job.config.simulation) | {"seed": job.config.seed, "threads": job.threads}
    for name, case in job.task["cases"].items():
        model_name = label(Case(**case), ONE_FACTOR_LABEL) if case else name
        try:
            if not case:
                raise InputError(NO_SUCH_CASE)
            book, model = read_case(job, case, job.task["etfs"])
            solved[model_name] = book, best_loss(book, model, alpha, **sampling)[1]
        except InputError as why:
            solved[model_name] = str(why)
    tables, issuers = contribution_tables(sample, solved, alpha)
    found = assess(sample.book, ONE_FACTOR, "auto", alpha, **sampling)
    summary = assessment_table(found, "the portfolio", job.origin)
    job.write_tables(MAIN, [summary, *tables])
    job.write("contributions", issuers)
    job.write_list(CONTRIBUTIONS, issuers)

"""How much the stand-in's agreement with the thesis shows."""

import pandas as pd

from tailloss.pipeline.job import Job
from tailloss.pipeline.layout import REPLICATION
from tailloss.pipeline.stored import read_case_results, read_sample
from tailloss.studies.kerkkonen2026.bootstrap import read_bootstrap
from tailloss.studies.replication import agreement, spread, wrong_models
from tailloss.studies.replication.noise import distinct_results


def thesis_noise(job: Job) -> None:
    """Measure each simulated cell's distance from print."""
    sample = read_sample(job)
    bootstrap = read_bootstrap(job, sample)
    table = agreement.noise_table(
        sample.book, read_case_results(job), bootstrap, job.config.alpha, job.config.seed
    )
    job.write_tables(REPLICATION, [table])


def wrong(job: Job) -> None:
    """Test the right model jointly at several scenario counts, and try the wrong ones."""
    book = read_sample(job).book
    results = read_case_results(job)
    predicted = distinct_results(results, job.config.alpha)
    inferred = distinct_results(results, job.config.alpha, "inferred")
    fits = agreement.fits_by_count(predicted, book)
    trials = wrong_models.trials(predicted, book, job.config.seed)
    at_the_cap = wrong_models.constant_lgd_trials(inferred, book, job.config.seed)
    tables = [
        agreement.scenario_count_table(fits),
        wrong_models.wrong_models_table(trials + at_the_cap),
    ]
    job.write_tables(REPLICATION, tables)
    findings = wrong_models.agreement_findings(trials, fits)
    job.write(
        "agreement", pd.DataFrame([*findings.items()], columns=["topic", "text"], dtype="str")
    )


def stand_in_spread(job: Job) -> None:
    """Compute the headline results on the other stand-ins."""
    alpha = job.config.alpha
    others = spread.read_other_stand_ins(*job.files("others"))
    spreads = spread.spreads_of(read_case_results(job), others, alpha, job.config.seed)
    meaning = read_sample(job).meaning(alpha)
    job.write_tables(REPLICATION, [spread.spread_table(spreads, meaning)])
    gaps = [gap.value for x in spreads if x.column.key == "gap_pp" for gap in x.others.values()]
    job.write("gap_range", pd.DataFrame({"gap": gaps}, dtype=float))

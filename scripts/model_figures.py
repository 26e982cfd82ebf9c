"""The figures of Tables 6, 7 and 9."""

from tailloss.config.case_names import slug
from tailloss.pipeline.job import Job
from tailloss.pipeline.stored import read_measures
from tailloss.studies.catalogue import MAIN
from tailloss.studies.kerkkonen2026 import figures
from tailloss.tables.chart import house_style


@house_style()
def main(job: Job) -> None:
    concentration, dependence, sectors = job.tables(MAIN, "table_06", "table_07", "table_09")
    results = read_measures(job)
    curves = {name: results[slug(case)] for name, case in job.config.cases.dependence.items()}
    charts = [
        figures.var_by_case(dependence),
        figures.loss_tails(dependence, curves, job.config.alpha),
        figures.concentration_gap(concentration),
        figures.sector_shares(sectors, job.read("portfolio").groupby("sector")["weight"].sum()),
    ]
    job.write_charts(MAIN, charts)

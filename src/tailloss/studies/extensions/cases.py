"""Which cases of Table 7 the study takes up."""

from collections.abc import Mapping

from tailloss.config.case_names import definition
from tailloss.config.cases import Case


def one_factor_cases(cases: Mapping[str, Case]) -> list[str]:
    """Name the cases that differ from the baseline in their copula or correlation alone."""
    return [name for name, case in cases.items() if set(definition(case)) <= {"rho", "nu"}]


def state_lgd_cases(cases: Mapping[str, Case]) -> list[str]:
    """Name the cases that differ from it by a state LGD under a stated global share alone."""
    return [
        name
        for name, case in cases.items()
        if set(definition(case)) == {"global_share", "state_lgd"} and case.global_share != "pc1"
    ]

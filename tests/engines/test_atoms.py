import numpy as np
import pytest

from tailloss.engines.atoms import Atoms

LAW = Atoms(np.array([0.0, 1, 2]), np.array([0.6, 0.2, 0.1]), beyond=0.1)


@pytest.mark.parametrize(
    ("tail", "var", "shares"),
    [(0.05, np.inf, [0, 0, 0]), (0.1, 2, [0, 0, 0]), (0.25, 1, [0, 0.25, 1]), (1, 0, [1, 1, 1])],
)
def test_the_atom_at_var_is_split(tail, var, shares):
    assert LAW.quantile(tail) == var
    assert LAW.tail_share(LAW.values, tail) == pytest.approx(shares)

import random

import pytest
import sympy

from hpeval.core.fields.field import Field
from hpeval.core.fields.linear import gauss_jordan, inverse
from hpeval.core.fields.radicals import reduced

FIELD = Field(["a", "sqrt(2)"])


@pytest.mark.parametrize("seed", range(6))
def test_elimination_with_a_root_agrees_with_sympy(seed):
    choice = random.Random(seed).choice
    texts = [[choice(["0", "1", "-3", "a", "sqrt(2)", "a + sqrt(2)"]) for _ in range(4)] for _ in range(3)]
    whole = sympy.Matrix(texts).subs("a", 7)
    found = gauss_jordan([list(map(FIELD, row)) for row in texts], reduced)
    if whole[:, :3].det().expand() == 0:
        assert found is None
        return
    determinant, solution = found
    assert abs(sympy.sympify(determinant).subs("a", 7).n()) == pytest.approx(abs(whole[:, :3].det().n()))
    assert (whole[:, :3] * sympy.Matrix(solution).subs("a", 7) - whole[:, 3]).expand().is_zero_matrix


def test_a_matrix_that_is_singular_by_a_relation_has_no_inverse():
    root = FIELD("sqrt(2)")
    with pytest.raises(ZeroDivisionError):
        inverse([[root, 2], [1, root]], reduced)

import pytest
from flint import acb, acb_mat, arb, ctx

import hpeval
from hpeval import DFinite
from hpeval.api.matrices import monodromy, transition_matrix

LEGENDRE = "x*(1-x)*y'' + (1-2*x)*y' - y/4 = 0"


def is_close(matrix, expected, digits):
    return matrix.overlaps(expected) and all(x.rad() < arb(10) ** -digits for x in matrix.entries())


def test_a_transition_matrix_maps_taylor_coefficients():
    ctx.prec = 400
    assert is_close(transition_matrix("y''' = 0", [0, 2], 40), acb_mat([[1, 2, 4], [0, 1, 4], [0, 0, 1]]), 40)
    sine, cosine = acb(1, 90).sin_cos()
    assert is_close(
        transition_matrix("Dx^2 + 1", "0, 1+90*i", 40), acb_mat([[cosine, sine], [-sine, cosine]]), 40
    )


def test_the_connection_of_two_singular_points():
    """2F1(1/2, 1/2; 1; x) is (log(16) - log(1 - x))/pi near 1, and log(x - 1) is principal."""
    ctx.prec = 300
    matrix = transition_matrix(LEGENDRE, [0, 1], 40)
    expected = acb_mat([[-1], [acb(arb(16).log(), arb.pi())]]) / arb.pi()
    assert is_close(matrix * acb_mat([[0], [1]]), expected, 39)


def test_loops_compose_to_the_loop_round_everything():
    ctx.prec = 300
    (zero, first), (one, second) = monodromy(LEGENDRE, base=-1, digits=30)
    assert (zero, one) == (0, 1)
    assert is_close(second * first, transition_matrix(LEGENDRE, "-1, -i, 2, i, -1", 30), 25)


def test_monodromy_in_a_local_basis_and_round_an_irregular_point():
    ctx.prec = 300
    ((_, matrix),) = monodromy("x*y'' + y' + x*y = 0", base=0, digits=30)
    assert is_close(matrix, acb_mat([[1, 0], [acb(0, 2) * arb.pi(), 1]]), 30)
    ((_, matrix),) = DFinite("x^2*y' = (1 + x/4)*y", ini="y(1)=1").monodromy(digits=30)
    assert is_close(matrix, acb_mat([[acb(0, 1)]]), 30)


def test_a_right_side_is_refused():
    with pytest.raises(hpeval.InputError, match="homogeneous"):
        transition_matrix("y' = y + 1", [0, 1])

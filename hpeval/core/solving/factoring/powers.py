"""The root of a power of a differential operator or a recurrence.

Order the terms x^j G^m by m, and then by j. For a derivative and for a shift, the first term of a product is the
product of the first terms. So if M has the first term t, adding a later term u to it adds k t^(k-1) u and later terms
to M^k, and the terms of M^k give those of M one after another.
"""

from hpeval.core.fields.polynomials import leading, symbol
from hpeval.core.operators.operator import Operator


def power_root(operator: Operator, k: int) -> Operator | None:
    """An M with polynomial coefficients such that the operator is a constant times M^k, if there is one.

    >>> from hpeval.core import OreAlgebra
    >>> power_root(OreAlgebra("Sn")("(n*Sn^2 - 1)^3"), 3)
    n*Sn^2 - 1
    """
    algebra, x, top = operator.algebra, operator.variable, operator.leading_coefficient()
    (order, rest), (degree, left) = divmod(operator.order(), k), divmod(top.degree(x), k)
    if rest or left:
        return None
    wanted, root = (
        algebra(1 / leading(top, x)) * operator,
        algebra.from_terms({(order,): symbol(x) ** degree}),
    )
    while missing := wanted - root**k:
        first = missing.leading_coefficient()
        m, j = missing.order() - (k - 1) * order, first.degree(x) - (k - 1) * degree
        if m < 0 or not 0 <= j <= operator.degree():
            return None
        root += algebra.from_terms({(m,): leading(first, x) * symbol(x) ** j / k})
    return root

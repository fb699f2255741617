"""The kernel's recurrence on rows against the same steps in GMP."""

import gmpy2
import pytest
from flint import fmpz_poly
from gmpy2 import mpz

from hpeval.bigint.programs import RowRecurrence, finite_differences


@pytest.fixture(autouse=True)
def lanes(variant):
    if not RowRecurrence.is_available():
        with pytest.raises(NotImplementedError):
            RowRecurrence(1, [[mpz(1)]], []).run([], 1, 1)
        pytest.skip(f"{variant} has no lanes")


def check(outputs, polynomials, rules, rows, first, counts):
    tables = [finite_differences(polynomial, first, 1, sum(counts)) for polynomial in polynomials]
    recurrence, width, given = RowRecurrence(outputs, tables, rules), len(rows[0]), len(rows)
    for count in counts:
        result = recurrence.run([x for row in rows[-given:] for x in row], width, count)
        for n in range(first, first := first + count):
            values = [mpz(int(polynomial(n))) for polynomial in polynomials]
            for k in range(outputs):
                terms = [(sign * values[j], rows[-back]) for own, sign, j, back in rules if own == k]
                rows.append(
                    [gmpy2.t_div(sum(c * row[i] for c, row in terms), values[k]) for i in range(width)]
                )
        assert result == [x for row in rows[-count * outputs :] for x in row]


def test_random_recurrences(numbers):
    def number(most):
        return (
            numbers.signed(numbers.size(1, most)) << numbers.choice([0, 0, 100])
            if numbers.random() < 0.9
            else mpz(0)
        )

    for _ in range(60):
        outputs, width, given = (
            numbers.randint(1, 4),
            numbers.choice([1, 2, 3, 8, 11, 70]),
            numbers.randint(1, 9),
        )
        polynomials = [fmpz_poly([int(abs(number(300))) + 1, numbers.randrange(3)]) for _ in range(outputs)]
        polynomials[0] *= numbers.choice([1, -1])
        polynomials += [fmpz_poly([int(number(500)) for _ in range(numbers.randrange(5))]) for _ in range(6)]
        rules = [
            (k, numbers.choice([1, -1]), numbers.randrange(len(polynomials)), numbers.randint(1, given + k))
            for k in range(outputs)
            for _ in range(numbers.randrange(8))
        ]
        rows = [[number(4000) for _ in range(width)] for _ in range(given)]
        check(outputs, polynomials, rules, rows, numbers.choice([0, 10**6]), [numbers.randint(1, 4), 2])


@pytest.mark.parametrize("bits", range(20, 25))
def test_columns_that_are_as_large_as_can_be(numbers, bits):
    """About the number of terms at which the kernel must take shorter digits."""
    factor, most = numbers.loud(10, bits), 2 ** (55 - 2 * bits) // 10
    for terms in (most * 8 // 10, most * 9 // 10, most, most + 1, 2 * most, 5 * most):
        polynomials = [fmpz_poly([1]), fmpz_poly([int(factor)])]
        check(1, polynomials, [(0, 1, 1, 1)] * terms, [[numbers.loud(30, bits)]], 0, [1])

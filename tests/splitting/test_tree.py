import random
from math import prod

import pytest
from flint import fmpq, fmpq_mat, fmpz, fmpz_poly

from hpeval.splitting import leaves, tree
from hpeval.splitting.recurrence import MatrixRecurrence
from hpeval.splitting.threads import ThreadRunner
from hpeval.splitting.tree import matrix_product


@pytest.fixture(params=["kernel", "flint"], autouse=True)
def small_leaves(request, monkeypatch):
    monkeypatch.setattr(tree, "_SMALLEST_LEAF_BITS", 2**9)
    if request.param == "flint":
        monkeypatch.setattr(leaves, "kernel", None)


def value(polynomial, n):
    return fmpz_poly(list(polynomial))(n)


def direct_product(recurrence, start, stop):
    order = range(len(recurrence.matrix))
    result = fmpq_mat([[int(i == j) for j in order] for i in order])
    for n in range(start, stop):
        step = fmpq_mat([[value(entry, n) for entry in row] for row in recurrence.matrix])
        result = step * result / value(recurrence.denominator, n)
    return result


def interval(product, i, j):
    def rational(mid, exp):
        return fmpz(int(mid)) * fmpq(2) ** exp

    entry, denominator = product.matrix[i][j], product.denominator
    assert denominator.rad == 0
    scale = rational(denominator.mid, denominator.exp)
    return sorted(rational(entry.mid + sign * entry.rad, entry.exp) / scale for sign in (-1, 1))


def random_recurrence(rng):
    order, size = rng.randint(1, 4), rng.choice([3, 2**40, 2**200])
    pool = [fmpz_poly([rng.randint(-size, size) for _ in range(rng.randint(1, 4))]) for _ in range(4)]
    pool += [-pool[0], fmpz_poly(), fmpz_poly(), fmpz_poly([1, 2]) * rng.choice([1, 8])]
    return MatrixRecurrence([rng.choices(pool, k=order) for _ in range(order)], pool[-1])


def random_series(rng):
    def factors():
        lines = (fmpz_poly([rng.randint(1, 30), rng.randint(1, 12)]) for _ in range(rng.randint(0, 5)))
        return prod(lines, start=fmpz_poly([rng.choice([1, -1, 12, 640320**3])])) * rng.choice(
            [1, fmpz_poly([1, 0, 1])]
        )

    p, q = factors(), factors()
    return MatrixRecurrence([[p, ()], [fmpz_poly([-7, 3]) * p, q]], q)


@pytest.mark.parametrize("make", [random_recurrence, random_series])
def test_products_equal_or_enclose_the_direct_product(make):
    rng = random.Random(make.__name__)
    for _ in range(35):
        recurrence, precision = make(rng), rng.choice([None, None, 40, 300])
        start = rng.choice([0, 5, 10**6, 2**62, 10**30] + [-40] * (make is random_recurrence))
        stop = start + rng.choice([0, 1, 2, 17, 150])
        (product,) = ThreadRunner(rng.randint(1, 3)).run(matrix_product(recurrence, start, stop, precision))
        expected = direct_product(recurrence, start, stop)
        for i in range(expected.nrows()):
            for j in range(expected.nrows()):
                low, high = interval(product, i, j)
                assert low <= expected[i, j] <= high
                assert precision or low == high


def test_a_long_leaf_of_a_series_is_exact(monkeypatch):
    monkeypatch.setattr(tree, "_SMALLEST_LEAF_BITS", 2**30)
    rng = random.Random(7)
    for _ in range(6):
        recurrence = random_series(rng)
        (product,) = ThreadRunner().run(matrix_product(recurrence, 3, 700))
        expected = direct_product(recurrence, 3, 700)
        assert [interval(product, i, 0) for i in (0, 1)] == [[expected[i, 0]] * 2 for i in (0, 1)]


def test_truncation_is_narrow_and_skips_unwanted_entries():
    recurrence = MatrixRecurrence([[(1,), ()], [(1,), (1, 1)]], (1, 1))
    task = matrix_product(recurrence, 0, 3000, 2000, wanted=[(1, 0)], decay=lambda n: n)
    (product,) = ThreadRunner().run(task)
    low, high = interval(product, 1, 0)
    assert low <= sum(fmpq(1, fmpz.fac_ui(k)) for k in range(1, 3001)) <= high < low + fmpq(1, 2**2000)
    assert product.matrix[0][0] is None and product.denominator.mid.bit_length() < 2100


def test_shapes_keep_each_distinct_entry_once():
    a, b, q = fmpz_poly([1, 2]), fmpz_poly([3, 1]), fmpz_poly([5, 7])
    series = MatrixRecurrence([[a, ()], [b, q]], q).shape
    assert (len(series.rule), sum(map(len, series.rule)), series.numerator) == (3, 4, 1)
    assert len(MatrixRecurrence([[a, -b], [b, a]], q).shape.rule) == 3
    assert len(MatrixRecurrence([[a, (), ()], [b, a, ()], [(), b, a]], q).shape.rule) == 4
    assert MatrixRecurrence([[(), q], [a, b]], q).shape.numerator is None

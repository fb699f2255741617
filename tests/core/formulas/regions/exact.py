"""Factorials, binomials and their kin at rational arguments, in Python's fractions, by the manual's conventions."""

from fractions import Fraction
from math import floor, prod

LONGEST_PRODUCT = 400


class Pole(ZeroDivisionError):
    """Of a factorial, whose reciprocal is 0 there."""


def _is_count(number):
    return number.denominator == 1 and abs(number) <= LONGEST_PRODUCT


def pochhammer(a, n):
    if not _is_count(n):
        return None
    return prod((a + j for j in range(int(n))), start=Fraction(1)) if n >= 0 else 1 / pochhammer(a + n, -n)


def factorial(n):
    if n.denominator == 1 and n < 0:
        raise Pole
    return pochhammer(Fraction(1), n)


def binomial(n, k):
    """0 for an integer k < 0, and a polynomial in n for other integers k."""
    k = k if k.denominator == 1 else n - k
    if not _is_count(k):
        return None
    return pochhammer(n - k + 1, k) / factorial(k) if k >= 0 else Fraction(0)


def qpochhammer(a, q, n):
    if not _is_count(n):
        return None
    if n < 0:
        return 1 / qpochhammer(a * q ** int(n), q, -n)
    return prod((1 - a * q**j for j in range(int(n))), start=Fraction(1))


def qbinomial(n, k, q):
    if q == 1:
        return binomial(n, k)
    if not (_is_count(n) and _is_count(k)):
        return None
    return qpochhammer(q ** int(n - k + 1), q, k) / qpochhammer(q, q, k) if k >= 0 else Fraction(0)


FUNCTIONS = {
    "qpochhammer": qpochhammer,
    "qbinomial": qbinomial,
    "pochhammer": pochhammer,
    "factorial": factorial,
    "gamma": lambda x: factorial(x - 1),
    "binomial": binomial,
    "floor": lambda x: Fraction(floor(x)),
    "abs": abs,
}


def value(name, args):
    """None if it is not known to be rational."""
    is_known = name in FUNCTIONS and all(isinstance(arg, Fraction) for arg in args)
    return FUNCTIONS[name](*args) if is_known else None

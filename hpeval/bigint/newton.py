"""Quotients and roots in fixed point."""

import gmpy2
from gmpy2 import mpz

ERROR = 2


def quotient(a: mpz, b: mpz, shift: int) -> mpz:
    return (a << shift) // b


def root(a: mpz, degree: int, shift: int) -> mpz:
    return gmpy2.iroot(a << degree * shift if shift >= 0 else a >> -degree * shift, degree)[0]


def inverse_root(a: mpz, degree: int, shift: int) -> mpz:
    return gmpy2.iroot((mpz(1) << degree * shift) // a, degree)[0]

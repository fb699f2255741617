"""Identities of special functions by creative telescoping, each against an allowance of 30 seconds.

They are those of table 2 in F. Chyzak's survey of Ore algebras and holonomic functions. Each is proven in full,
except where the row says that only its equation is found.
"""

from collections.abc import Iterator
from functools import partial

from benchmarks.harness import Row, timed
from hpeval.core.proving import prove
from hpeval.core.telescoping import definite_integral

ALLOWANCE = 30.0

_THETA = "sum((-1)^k*q^(k*({}*k+1)/2)/(qpochhammer(q,q,n-k)*qpochhammer(q,q,n+k)), k, -n, n)"

IDENTITIES = {
    "harmonic sum": "sum(harmonic(k), k, 1, n) = (n+1)*harmonic(n) - n",
    "Neumann": "besselj(0,x)^2 + 2*sum(besselj(k,x)^2, k, 1, oo) = 1",
    "Strehl": "sum(binomial(n,k)^2*binomial(n+k,k)^2, k, 0, n)"
    " = sum(binomial(n,k)*binomial(n+k,k)*sum(binomial(k,j)^3, j, 0, k), k, 0, n)",
    "Calkin": "sum(sum(binomial(n,j), j, 0, k)^3, k, 0, n) = (n+2)*2^(3*n-1) - 3*n*2^(n-2)*binomial(2*n,n)",
    "double sum": "sum(sum((-1)^(n+r+s)*binomial(n,r)*binomial(n,s)*binomial(n+r,r)*binomial(n+s,s)"
    "*binomial(2*n-r-s,n), s, 0, n), r, 0, n) = sum(binomial(n,k)^4, k, 0, n)",
    "Legendre": "sum(legendre(k,t)*x^k, k, 0, oo) = 1/sqrt(1-2*t*x+x^2)",
    "Mehler": "sum(hermite(k,a)*hermite(k,b)*x^k/k!, k, 0, oo) = exp(4*x*(a*b-x*(a^2+b^2))/(1-4*x^2))/sqrt(1-4*x^2)",
    "Chebyshev's Laplace transform": "integral(chebyshevt(n,t)*exp(-x*t)/sqrt(1-t^2), t, -1, 1)"
    " = pi*(-1)^n*besseli(n,x)",
    "four Bessel functions": "integral(t*besselj(1,x*t)*besseli(1,x*t)*bessely(0,t)*besselk(0,t), t, 0, oo)"
    " = -log(1-x^4)/(2*pi*x^2)",
    "finite Rogers-Ramanujan": f"sum(q^(k^2)/(qpochhammer(q,q,k)*qpochhammer(q,q,n-k)), k, 0, n) = {_THETA.format(5)}",
    "Gordon": "sum(sum(q^((j+k)^2+k^2)/(qpochhammer(q,q,n-j-k)*qpochhammer(q,q,j)*qpochhammer(q,q,k)), j, 0, n-k),"
    f" k, 0, n) = {_THETA.format(7)}",
}

DOUBLE_INTEGRAND = "exp(-t)*besselj(1,t)*integral(exp(-s)*besselj(1,s)*besselj(2,x*sqrt(s*t)), s, 0, oo)"


def rows() -> Iterator[Row]:
    for name, identity in IDENTITIES.items():
        seconds, proof = timed(partial(prove, identity))
        if not proof.holds:
            raise AssertionError(f"{name} was refuted")
        yield Row(name, seconds, "allowance", ALLOWANCE, f"{len(proof.assumptions)} assumptions")
    seconds, result = timed(partial(definite_integral, DOUBLE_INTEGRAND, "t", 0, "oo", "x"))
    yield Row(
        "double integral",
        seconds,
        "allowance",
        ALLOWANCE,
        f"equation only, order {len(result.coefficients) - 1}",
    )

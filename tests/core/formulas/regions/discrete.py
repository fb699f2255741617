"""Random sums and identities of binomials and Pochhammer symbols, with a second integer, a parameter or floors.

They are compared where formulas for generic parameters fail: at zero, at negative integers, and inside the range.
"""

import re
from fractions import Fraction

from .problems import Problems, rows

# A is a second integer or a parameter, and B another. J is a small integer.
TERMS = """
binomial(n,k)*binomial(k,A)
(-1)^k*binomial(n,k)*binomial(k+J,A)
(-1)^k*binomial(n,k)*binomial(A+k,B)
(-1)^k*binomial(n,k)*binomial(A-k,n)
(-1)^k*binomial(n,k)/binomial(A+k,k)
(-1)^k*binomial(n,k)/(k+A)
(-1)^k*binomial(A,k)
(-1)^k*binomial(A,k+B)
binomial(A,k)*binomial(B,n-k)
binomial(A,k)*binomial(n,k+J)
binomial(n,k)*binomial(A,k+B)
binomial(n,k)*binomial(n-k,A-k)
binomial(n,k)/binomial(A,k)
binomial(A,k)/binomial(n,k)
binomial(A+k,k)
binomial(A+k,A)
binomial(k+J,A)
binomial(k-A,B)
binomial(A-k,B)
binomial(n-k,A)*binomial(k,B)
binomial(n-k,A-k)
binomial(A+k,k)*binomial(B+n-k,n-k)
binomial(A,k)*(A/2-k)
k*binomial(A,k)*binomial(B,n-k)
binomial(n,k)*pochhammer(A,k)*pochhammer(B,n-k)
pochhammer(-n,k)*pochhammer(A,k)/(pochhammer(B,k)*k!)
pochhammer(A,k)/k!
pochhammer(A,k)/pochhammer(B,k)
pochhammer(k+J,A)
pochhammer(A-k,B)
pochhammer(-k,A)*binomial(n,k)
1/pochhammer(k+1,A)
1/((k+A)*(k+A+1))
1/((k-A)!*(n-k)!)
binomial(X,Y)
binomial(X,Y)*binomial(n,k)
(-1)^k*binomial(X,Y)*binomial(n,k)
pochhammer(X,Y)/k!
harmonic(k+4)/(k-m+J)
legendre(k-m,2)*binomial(n,k)
sum(binomial(n,j)*binomial(n,k)*(k-j+J), j, 0, k)
sum((-1)^j*binomial(2*k,j)*binomial(j,n+J), j, 0, 2*k)
"""
RANGES = ("0..n", "0..n", "0..n", "0..n", "1..n", "m..n", "0..m", "0..n+m", "-m..n", "J..n-1", "-oo..oo")

# K and N are rounded linear forms in k and in n, and H is one in both.
ROUNDED_TERMS = """
K
K^2*2^k
(-1)^K
(-1)^K*k
x^K
K*binomial(n,k)
(-1)^K*binomial(n,k)
binomial(n,K)
binomial(K,2)
binomial(N,k)
binomial(n-k,k)
binomial(n-K,K)
binomial(k,H)
H*k
2^H
N*k
K/(k+4)!
K*harmonic(k+3)
fibonacci(K)
abs(n-2*k+J)*binomial(n,k)
sum(j+k, j, K, n-k)
sum(2^j, j, k+J, n-k)
"""
ROUNDED_RANGES = (
    "0..n",
    "0..n",
    "0..n",
    "1..n",
    "0..N",
    "0..N",
    "N..n",
    "J..2*n",
    "-N..N",
    "0..2*N",
    "0..n-N",
)

IDENTITIES = """
sum(binomial(A,k)*binomial(B,n-k), k, 0, n) = binomial(A+B,n)
sum(binomial(A,k)*binomial(n,k), k, 0, n) = binomial(A+n,A)
sum(binomial(A+k,k), k, 0, n) = binomial(A+n+1,n)
sum(binomial(A+k,k), k, 0, n) = binomial(A+n+1,A+1)
sum(binomial(k,A), k, 0, n) = binomial(n+1,A+1)
sum((-1)^k*binomial(A,k), k, 0, n) = (-1)^n*binomial(A-1,n)
sum(binomial(n,k)*binomial(k,A), k, 0, n) = 2^(n-A)*binomial(n,A)
sum((-1)^k*binomial(n,k)*binomial(k,A), k, 0, n) = 0
sum((-1)^k*binomial(n,k)*binomial(A+k,B), k, 0, n) = (-1)^n*binomial(A,B-n)
sum((-1)^k*binomial(n,k)/(k+A), k, 0, n) = n!/pochhammer(A,n+1)
sum(binomial(n,k)*pochhammer(A,k)*pochhammer(B,n-k), k, 0, n) = pochhammer(A+B,n)
sum(pochhammer(-n,k)*pochhammer(A,k)/(pochhammer(B,k)*k!), k, 0, n) = pochhammer(B-A,n)/pochhammer(B,n)
sum(binomial(A+k+5,A+5), k, -n, 0) = 1
2^n*pochhammer(5-A,2*A-10) = -2^n*pochhammer(6-A,2*A-10)
2^n*pochhammer(-n,A-5) = 0
binomial(n+A,A) = binomial(n+A,n)
binomial(A,n) = binomial(A,A-n)
binomial(A,B) = binomial(A,A-B)
binomial(n-A,B) = binomial(n-A-1,B) + binomial(n-A-1,B-1)
binomial(A,n) = (-1)^n*binomial(n-A-1,n)
binomial(n,A) = (-1)^A*binomial(A-n-1,A)
binomial(n,A)*binomial(A,B) = binomial(n,B)*binomial(n-B,A-B)
A*binomial(n,A) = n*binomial(n-1,A-1)
pochhammer(A,n+B) = pochhammer(A,n)*pochhammer(A+n,B)
pochhammer(-n,A) = (-1)^A*A!*binomial(n,A)
pochhammer(A,n) = gamma(A+n)/gamma(A)
floor((n+J)/2) + ceil((n+J)/2) = n+J
floor((n+m)/2) = floor(n/2) + ceil(m/2)
sum(floor(k/2), k, 0, n) = floor((n^2+J)/4)
sum(binomial(n-k,k), k, 0, N) = fibonacci(n+1)
sum(binomial(n,2*k), k, 0, N) = 2^(n-1)
binomial(n,N) = binomial(n,n-N)
"""


class DiscreteProblems(Problems):
    KINDS = ("identity", "sum", "sum")
    VARIABLE = None

    def samples(self, expr, usual):
        return 40

    def rounded(self, form):
        choose = self.random.choice
        return (
            f"{choose(('floor', 'floor', 'ceil'))}(({form}+({choose((0, 0, 0, 1, -1, 2))}))/{choose('2223')})"
        )

    def filled(self, template):
        choose = self.random.choice

        def parameter(letters):
            letter = choose(letters)
            return choose(
                (
                    letter,
                    letter,
                    letter,
                    f"-{letter}",
                    f"{letter}+1",
                    f"{letter}-2",
                    choose("023"),
                    choose(("14", "-13")),
                    "-2",
                )
            )

        def form():
            return choose(("k", "k", "-k", "n-k", "n+k", "2*k", "n", "0")) + choose(
                ("", "+m", "-m", "+a", "-1")
            )

        values = {
            "A": parameter("mma"),
            "B": parameter("mab"),
            "J": choose(("0", "1", "-1", "2", "-3")),
            "X": form(),
            "Y": form(),
            "K": self.rounded("k"),
            "N": self.rounded("n"),
            "H": self.rounded(choose(("n-k", "n+k"))),
        }
        return re.sub(r"\b[A-Z]\b", lambda match: f"({values[match[0]]})", template)

    def assumption(self):
        return None

    def identity(self):
        return self.filled(self.random.choice(rows(IDENTITIES)))

    def definite(self, name):
        terms, ranges = (ROUNDED_TERMS, ROUNDED_RANGES) if self.random.random() < 0.25 else (TERMS, RANGES)
        term, bounds = self.filled(f"{self.random.choice(rows(terms))} | {self.random.choice(ranges)}").split(
            " | "
        )
        return term, *bounds.split("..")

    def point(self, names):
        def coordinate(name):
            if name == "n":
                return Fraction(self.random.randrange(9))
            return Fraction(self.random.randint(-5, 7), 1 if self.random.random() < 0.85 else 2)

        return {name: coordinate(name) for name in sorted(names)}

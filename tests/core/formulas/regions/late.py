"""Random identities and sums that hold for all small n and m, and change on a line further out.

The factor that changes is multiplied by functions of each kind, so that it takes every route through the algebra.
"""

import re
from fractions import Fraction

from .problems import Problems, rows

# Pairs that agree on one side of a line. N is n or an index, and M is m plus an offset, or less one.
PAIRS = """
binomial(N,M) = 0
binomial(M-N,M) = 0
binomial(M-1,M) = 0
binomial(N-M,N-M+1) = 0
binomial(M-N,M-N) = 1
binomial(M-N,N) = binomial(M-N,M-2*N)
binomial(-M,N) = (-1)^N*binomial(M+N-1,M-1)
binomial(0,N-M) = 0
pochhammer(-N,M) = 0
pochhammer(N-M,2*M) = 0
pochhammer(-M,N)/N! = (-1)^N*binomial(M,M-N)
1/(N-M)! = 0
0^((N-M)^2) = 0
qbinomial(N,M,q) = 0
qbinomial(M,N,q) = qbinomial(M,M-N,q)
qpochhammer(q^(-N),q,M) = 0
sum(1,j,M,N) = 0
sum(1,j,N,M) = M-N+1
product(j-M,j,0,N) = (-1)^(N+1)*pochhammer(M-N,N+1)
product(2,j,N,M) = 2^(M-N+1)
sum((-1)^j*binomial(N,j)*binomial(j,M),j,0,N) = 0
sum((-1)^j*binomial(N-M,j),j,0,N) = 0
abs(N-M) = M-N
legendre(N-M,x) = legendre(M-N-1,x)
chebyshevt(N-M,0)^2*binomial(N,M) = 0
"""
MULTIPLIERS = (
    *("1", "2^n", "2^m", "x^n", "exp(x)", "n!", "harmonic(n+1)", "harmonic(m+1)", "fibonacci(n+1)"),
    *("legendre(m,x)", "hermite(n,x)", "sum(j!,j,0,n)", "(floor(n/2)+1)", "qpochhammer(x,q,n)"),
)
WEIGHTS = ("1", "binomial(n,k)", "(-1)^k*binomial(n,k)", "harmonic(k+1)", "fibonacci(k+1)", "x^k", "(n-k)")


class LateProblems(Problems):
    KINDS = ("identity", "identity", "sum")
    VARIABLE = "n"

    def samples(self, expr, usual):
        return 60

    def pair(self, index):
        offset = self.random.choice(("m+6", "m+6", "m+7", "m-6", "7"))
        text = re.sub(r"\bM\b", f"({offset})", self.random.choice(rows(PAIRS)))
        return re.sub(r"\bN\b", index, text).split(" = ")

    def assumption(self):
        return self.random.choice((None, None, "integer(m), m >= 0"))

    def proof_variable(self, names):
        return self.random.choice([None, None, None, *sorted(names & {"m", "x"})])

    def identity(self):
        choose = self.random.choice
        if self.random.random() < 0.7:
            frame, sides = f"{choose(MULTIPLIERS)}*({{}})", self.pair("n")
        else:
            frame, sides = f"sum({choose(WEIGHTS)}*({{}}), k, 0, n)", self.pair("k")
        return " = ".join(map(frame.format, sides))

    def definite(self, name):
        factor = self.pair(self.random.choice("kkn"))[0]
        return f"{self.random.choice(WEIGHTS)}*{factor}", "0", "n"

    def point(self, names):
        def coordinate(name):
            if name in ("n", "m"):
                return Fraction(
                    self.random.choice((0, 1, self.random.randrange(12), self.random.randrange(5, 10)))
                )
            return Fraction(self.random.choice((2, 3, -5, 7)), self.random.choice((1, 11)))

        return {name: coordinate(name) for name in sorted(names)}

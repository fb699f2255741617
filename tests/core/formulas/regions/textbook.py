"""Random integrals with abs or sign, trigonometric, telescoping and nested sums, gamma's formulas and products.

Their answers change with the sign of a parameter, or only past some index, so the points reach further than usual.
"""

import re
from fractions import Fraction

from hpeval.syntax import INFINITY

from .problems import Problems, rows

# L is linear in x, A is a parameter or a number, J a small integer, O an offset, G a large number and W a frequency.
INTEGRANDS = """
B(t-L)
t*B(t^2-L)
B(L*t+J)
B(t-x)*B(t+J)
B(abs(t)-L)
B(sqrt(t^2+1)-L)
B(sqrt(t^2)-L)
t*B(sqrt(x^2+1)+L)
B(t*(exp(x)-2))
B((t-L)*(x^2-2))
sign(1/(t-L))
B(cos(t))*t
t^n*B(2*t-1)
"""
INTERVALS = ("0..1", "-1..2", "2..-1", "0..x", "-x..3")

TERMS = """
cos(W*k)^2
sin(W*k+J)
sin(W*k)*cos(k)
k*cos(W*k)
(-1)^k*sin(W*k)^2
sqrt(k+A+1)-sqrt(k+A)
sqrt(A*k+2*A)-sqrt(A*k)
1/(sqrt(k+A)+sqrt(k+A+1))
sqrt((k-O)^2)-sqrt((k-O+1)^2)
log(k+A+1)-log(k+A)
log((k+O+1)/(k+O))
log(J*k)
atan(A*k+A)-atan(A*k)
sum(1,j,m,k+O)
sum(a,j,k+J,m+O)
sum(a,j,2*k,n+O)
sum(j,j,k,O)
sum(binomial(j,O),j,m,k+J)
1+sum(binomial(j,5),j,m,k)
sum(1,j,k+m,n+O)
sum(1,j,J,m)*k
binomial(G,k)*binomial(A,n-k)
binomial(G+k,k)
binomial(G-k,n-k)
binomial(n,k)*binomial(G,k+J)
pochhammer(G,k)/k!
binomial(5*k-O,2)
binomial(n,3*k+J)
"""
RANGES = ("0..n", "0..n", "0..n", "1..n", "J..n", "n..2*n", "m..n", "n..O", "J/2..O")
SERIES = """
x^k*sqrt(k+O)-x^(k+1)*sqrt(k+O+1) | 0..oo
x^floor((k+J)/2) | J..oo
floor(k/3)*x^k | n..oo
k+J | J/2..1300+O/3
k | 0..floor(x)
sum(1,j,k,m+O)*x^k | 0..oo
sum(1,j,m,k+J)*x^k | 0..oo
"""

IDENTITIES = """
gamma(L)*gamma(1-L) = S*pi/sin(pi*L)
gamma(L)*gamma(-L) = -pi/(L*sin(pi*L))
gamma(L)*gamma(L+1/2) = (2*S)^(1-2*L)*sqrt(pi)*gamma(2*L)
gamma(L)*gamma(L+1/3)*gamma(L+2/3) = 2*pi*3^(1/2-3*L)*gamma(3*L)
gamma(J+1/3)*gamma(2/3-J) = 2*pi/sqrt(3)
binomial(2*L,L) = 4^L*gamma(L+1/2)/(sqrt(pi)*gamma(L+1))
pochhammer(L,L) = 2^(2*L-1)*gamma(L+1/2)/sqrt(pi)
binomial(L-1,L) = 0
product(1-L^2/k^2,k,1,oo) = sin(pi*L)/(pi*L)
product(1-1/(k+J)^2,k,O,oo) = (O+J-1)/(O+J)
product((x*k+1)*(x*k+2+x)/((x*k+1+x)*(x*k+2)),k,0,oo) = 1/2
sum(cos(W*k),k,1,n)*2*sin(W/2) = sin(W*n+W/2) - sin(W/2)
sum(cos(W*k),k,1,n) = n
sum(sum(1,j,m,k+O),k,0,n) = (n+1)*(n-2*m+2*O+2)/2
sum(sum(1,j,2*k,n+O),k,0,n) = (n+1)*(O+1)
integral(abs(t-L),t,-1,1) = L^2+1
integral(sign(sqrt(t)-x),t,0,1) = 1-2*x^2
"""


class TextbookProblems(Problems):
    KINDS = ("identity", "integral", "sum", "sum", "sum")
    VARIABLE = None

    def filled(self, template):
        choose = self.random.choice
        values = {
            "L": choose(("x", "x", "-x", "2*x", "x+1", "x/2-1")),
            "A": choose(("a", "a", "-a", "1/2", "-5/2", "2")),
            "J": choose(("0", "1", "-1", "2", "-3")),
            "O": choose("012357"),
            "G": choose(("13", "-14", "30", "25/2")),
            "W": choose(("1", "a", "pi", "2*pi", "pi/2", "2*pi/3", "2*pi*a")),
            "S": choose(("1", "1", "-1")),
        }
        text = re.sub(r"\bB\b", lambda _: choose(("abs", "sign")), template)
        return re.sub(r"\b[A-Z]\b", lambda match: f"({values[match[0]]})", text)

    def assumption(self):
        return None

    def identity(self):
        return self.filled(self.random.choice(rows(IDENTITIES)))

    def definite(self, name):
        choose = self.random.choice
        terms, ranges = (TERMS, RANGES) if name == "sum" else (INTEGRANDS, INTERVALS)
        is_series = name == "sum" and self.random.random() < 0.1
        template = choose(rows(SERIES)) if is_series else f"{choose(rows(terms))} | {choose(ranges)}"
        term, bounds = self.filled(template).split(" | ")
        return term, *bounds.split("..")

    def samples(self, expr, usual):
        return 5 if expr.has_call("integral", "product") or INFINITY in expr.walk() else 16

    def point(self, names):
        def coordinate(name):
            if name in ("n", "m"):
                return Fraction(self.random.randrange(14))
            return Fraction(self.random.randint(-6, 6), self.random.choice((1, 2, 3, 7)))

        return {name: coordinate(name) for name in sorted(names)}

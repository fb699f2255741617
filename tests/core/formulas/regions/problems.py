"""Random identities, integrals and sums with parameters, roots and logarithms, as text."""

import random
import re
from fractions import Fraction

IDENTITIES = """
sqrt(U*V) = sqrt(U)*sqrt(V)
sqrt(U/V) = sqrt(U)/sqrt(V)
sqrt(U^2) = S*U
sqrt(1/U) = S/sqrt(U)
sqrt(-U) = S*i*sqrt(U)
sqrt(U^2-1) = sqrt(U-1)*sqrt(U+1)
sqrt(1-U^2) = sqrt(1-U)*sqrt(1+U)
sqrt((U^2+P)^2) = U^2+P
(U^3)^(1/3) = U
(U^2)^Q = U^(2*Q)
(U*V)^Q = U^Q*V^Q
U^a*V^a = (U*V)^a
sqrt(U*V)^n = sqrt(U)^n*sqrt(V)^n
log(U*V) = log(U) + log(V)
log(U^2) = 2*log(S*U)
log(1/U) = -log(U)
log(-U) = log(U) + S*i*pi
log(sqrt(U)) = log(U)/2
log(exp(i*L)) = i*L
sqrt(exp(i*L)) = exp(i*L/2)
sqrt(exp(2*L)) = exp(L)
sqrt(1-sin(L)^2) = S*cos(L)
atan(U) + atan(1/U) = S*pi/2
2*atan(U) = atan(2*U/(1-U^2))
atan(L) + atan(M) = atan((L+M)/(1-L*M))
atan(U) = i*(log(1-i*U) - log(1+i*U))/2
atan(U) = asin(U/sqrt(1+U^2))
asin(U) + acos(U) = pi/2
asin(2*L*sqrt(1-L^2)) = 2*asin(L)
acos(2*L^2-1) = 2*acos(S*L)
asin(U) = -i*log(i*U + sqrt(1-U^2))
asinh(U) = log(U + sqrt(U^2+1))
acosh(U) = log(U + sqrt(U^2-1))
acosh(U) = S*i*acos(U)
acosh(i*L) = S*asinh(L) + S*i*pi/2
abs(U*L) = S*abs(U)*L
atanh(U) = log((1+U)/(1-U))/2
atanh(U) = (log(1+U) - log(1-U))/2
polylog(2,L) + polylog(2,1-L) = pi^2/6 - log(L)*log(1-L)
polylog(2,L) + polylog(2,1/L) = -pi^2/6 - log(-L)^2/2
L*hyp2f1(1,1,2,-L) = log(1+L)
hyp2f1(Q,1,1,L) = (1/(1-L))^Q
hyp2f1(Q,a,P,L) = (1-L)^(P-Q-a)*hyp2f1(P-Q,P-a,P,L)
hyp2f1(Q,1/4,P,L) = (1-L)^(-Q)*hyp2f1(Q,P-1/4,P,L/(L-1))
ellipk(L) = ellipk(L/(L-1))/sqrt(1-L)
legendre(Q,L) = hyp2f1(-Q,Q+1,1,(1-L)/2)
besselj(Q,-L) = (-1)^Q*besselj(Q,L)
besselj(1/2,L) = sqrt(2/pi)*sin(L)/sqrt(L)
besseli(1/2,L) = sqrt(2/(pi*L))*sinh(L)
legendre(D,-L) = legendre(D,L)
chebyshevt(D,2*L^2-1) = chebyshevt(2*D,L)
hermite(D,-L) = hermite(D,L)
erf(sqrt(L^2)) = erf(L)
integral(1/(1+L^2*t^2), t, 0, oo) = S*pi/(2*L)
integral(1/(t^2+L^2)^2, t, -oo, oo) = S*pi/(2*L^3)
integral(sqrt(L^2*t), t, 0, 1) = S*2*L/3
integral(log(L*M*t), t, 1, 2) = log(L) + log(M) + 2*log(2) - 1
integral(1/(t^2+L^2), t, 0, 1) = S*atan(1/L)/L
integral(t^(L-1)/(1+t), t, 0, oo) = S*pi/sin(pi*L)
sum(U^k, k, 0, oo) = 1/(1-U)
sum(U^k/k, k, 1, oo) = -log(1-U)
sum(binomial(2*k,k)*(L*(1-L))^k, k, 0, oo) = S/(1-2*L)
sum(binomial(n,k)*sqrt(U)^k, k, 0, n) = (1+S*sqrt(U))^n
"""

# An integrand and its range.
INTEGRALS = """
1/(1-2*L*cos(t)+L^2) | 0..pi
(1-L^2)/(1-2*L*cos(t)+L^2) | 0..2*pi
log(1-2*L*cos(t)+L^2) | 0..pi
1/(L+P*cos(t)) | 0..pi
1/(M+x*cos(t)) | 0..pi
exp(L*cos(t)) | 0..pi
1/sqrt(1-L*sin(t)^2) | 0..pi/2
1/sqrt(1-2*L*t+L^2) | -1..1
1/(t^2+U) | R
1/(1+L^2*t^2) | R
log(1+L^2/t^2) | R
(L^2+1/t^2)^Q/t^4 | R
1/(t^2+L*t+P) | R
t/(t+U)^3 | R
1/((t+L)*(t+M)) | R
log(t+U) | R
log(t^2+L^2) | R
sqrt(t+U) | R
sqrt(i*t+L) | R
log(L+i*t+C*i) | R
t/sqrt(t^2+U) | R
(1+L*t)^Q | R
t^Q*(1+L*t)^(-2) | R
atan(L*t) | R
atan(L/t) | R
asin(L*t) | R
sqrt(t^2)*exp(t) | R
sqrt(L^2-t^2) | 0..L
t^2*sqrt(L-t) | 0..L
1/sqrt(t*(L-t)) | 0..L
exp(-U*t)*t^Q | 0..oo
exp(-U*t^2) | 0..oo
exp(-L*t)*cos(M*t) | 0..oo
exp(-t^2+L*t) | -oo..oo
exp(-t)*besselj(0,L*t) | 0..oo
exp(-t)*erf(L*t) | 0..oo
exp(-P*t)/(t+L) | 0..oo
exp(-t^2-L^2/t^2) | 0..oo
t^(a-1)*exp(-L*t) | 0..oo
t^n*exp(-L*t) | 0..oo
t^n/(t+L) | R
t^n*sqrt(L-t) | 0..1
legendre(n+D,t) | -1..1
legendre(D-n,t) | -1..0
exp(-P*t)*besseli(0,L*t) | 0..oo
exp(-t^2)*erf(L*t) | 0..oo
exp(-L*t)*hyp1f1(Q,P,-t) | 0..oo
legendre(D,L*t) | 0..1
chebyshevt(n+D,t) | -1..1
hermite(D,t)*exp(-L*t^2) | -oo..oo
laguerre(D,t)*exp(-L*t) | 0..oo
t^n*legendre(m,t) | R
t^n*legendre(m,t) | -1..1
t^n*laguerre(m,t)*exp(-t) | 0..oo
t^n*hermite(m,t)*exp(-t^2) | -oo..oo
t*legendre(n,t)*legendre(m,t) | -1..1
laguerre(n,t)*laguerre(m,t)*exp(-t) | 0..oo
cos(n*t)*cos(m*t) | 0..pi
1/(t^2+C*t+P) | C+C*i..C+C*i
1/(t+L) | C+i..C-i
sqrt(t)*t^n | C+i..L-i
acosh(i*(t+L)) | R
sqrt(L*t)*exp(t) | R
1/(M*t^2+L*t+C) | R
1/((t^2+L^2)*(t+M)) | R
1/(t^2+2*t*cos(L)+1) | R
(sin(t)+C)/(L+cos(t)) | 0..2*pi
exp(t)*(L-t)^Q | 0..L
1/sqrt((t-M)*(L-t)) | M..L
sqrt(L-t^2) | 0..sqrt(L)
t^L/(P+t^2) | 0..oo
tan(t)^L | 0..pi/2
t^L*(exp(-M*t)-exp(-t)) | 0..oo
t^Q*besselk(Q,L*t) | 0..oo
exp(-L*t)*sin(M*t)/t | 0..oo
exp(-L*t)*besselj(1,M*t) | 0..oo
exp(-t)/t | L+i..oo
F*F | R
F*F | R
F*F | R
F*F | R
F*F | R
F*F | R
F*F | R
F*F | R
"""

SUMS = """
U^k | 0..oo
k*U^k | 0..oo
L^2/((1+k*L^2)*(1+(k+1)*L^2)) | 0..oo
U^k/k! | 0..oo
U^k/(k+P) | 0..oo
sqrt(L)^k | 0..oo
log(x)*L^k | 0..oo
binomial(2*k,k)*U^k | 0..oo
binomial(2*k,k)*(L*(1-L))^k | 0..oo
binomial(2*k,k)*(L/(1+L^2))^(2*k) | 0..oo
binomial(Q,k)*U^k | 0..oo
binomial(a,k)*L^k | 0..oo
binomial(n+k,k)*U^k | 0..oo
binomial(n,k)*sqrt(U)^k | 0..n
harmonic(k)*L^k | 1..oo
fibonacci(k)*U^k | 0..oo
legendre(k,M)*L^k | 0..oo
chebyshevt(k,M)*L^k | 0..oo
hermite(k,M)*L^k/k! | 0..oo
laguerre(k,C)*L^k | 0..oo
exp(-L*k)*sin(k) | 0..oo
L^k*cos(M*k) | 0..oo
U^k*log(L) | 0..n
harmonic(k)*L^k | m..n
binomial(k,m)*L^k | 0..n
binomial(n,k)*binomial(k,m)*L^k | m..n
binomial(L+k,M) | 0..n
pochhammer(L,k)/(pochhammer(M,k)*(k+P)) | 0..n
"""

FACTORS = (
    *(
        "1",
        "t",
        "1/t",
        "t^Q",
        "(t+L)^Q",
        "(1-t^2)^Q",
        "1/(1+L*t^2)",
        "1/(t-C)",
        "1/(1+(t/L)^2)",
        "1/(t+L+i)",
        "sqrt(t^2+L)",
    ),
    *(
        "exp(L*t)",
        "exp(-t^2)",
        "exp(L/t)",
        "sin(L*t)",
        "cos(t)",
        "log(t)",
        "log(1+L*t)",
        "atan(t+L)",
        "atanh(L*t)",
    ),
    *("acosh(t+L)", "asinh(L*t)", "erf(t)", "ei(L*t)", "ellipk(L*t)", "besselj(0,L*t)", "besselk(0,t)"),
)

RANGES = (
    "0..1",
    "0..1",
    "-1..1",
    "1..2",
    "2..0",
    "0..oo",
    "1..oo",
    "-oo..0",
    "0..x",
    "1..x",
    "x..2*x",
    "0..1/x",
    "-x..3",
)
ASSUMPTIONS = ("x > C", "x < C", "x >= C", "abs(x) < P", "abs(x) > P", "x^2 <= P", "x != C")


def rows(table):
    return table.strip().splitlines()


class Problems:
    """In a template, L and M are linear, U and V more general, C and Q numbers, P positive, S a sign, D a degree.

    R is a range, and F a factor of an integrand.
    """

    KINDS = ("identity", "identity", "identity", "integral", "integral", "sum")
    VARIABLE = "x"  # That of a sum without n. None leaves the choice to hpeval.

    def __init__(self, seed):
        self.random = random.Random(seed)

    def samples(self, expr, usual):
        """At how many points an answer is compared."""
        return usual

    def proof_variable(self, names):
        """The symbol that a proof takes first. None leaves the choice to hpeval."""
        return None

    def number(self):
        return self.random.choice(("1", "2", "3", "-1", "-2", "1/2", "-1/3", "5/4", "-7", "40", "1000"))

    def linear(self, name):
        slope, offset = self.number(), self.number()
        return self.random.choice(
            (name, name, f"-{name}", f"{slope}*{name}", f"{name}+({offset})", f"{slope}*{name}+({offset})")
        )

    def general(self, name):
        one, other, c = self.linear(name), self.linear(name), self.number()
        forms = (
            one,
            one,
            one,
            f"{name}^2+({c})",
            f"({one})*({other})",
            f"({c})/({one})",
            f"({one})/(1+{name}^2)",
        )
        return self.random.choice((*forms, f"{one}+({c})*i", f"({c})+i*{name}"))

    def filled(self, template):
        choose = self.random.choice
        other = choose("xxy")
        values = {
            "L": self.linear("x"),
            "M": self.linear(other),
            "U": self.general("x"),
            "V": self.general(other),
            "C": self.number(),
            "P": choose(("1", "2", "1/2", "3", "9/4")),
            "S": choose(("1", "1", "-1")),
            "Q": choose(("1/2", "-1/2", "1/3", "3/2", "-2/3")),
            "D": choose(("2", "4", "1/2", "-1/2", "3/2", "-3")),
        }
        text = re.sub(r"\b[RF]\b", lambda match: choose(RANGES if match[0] == "R" else FACTORS), template)
        return re.sub(
            r"\b[A-Z]\b",
            lambda match: f"({self.number() if match[0] == 'C' and ' | ' in text else values[match[0]]})",
            text,
        )

    def assumption(self):
        return self.filled(self.random.choice(ASSUMPTIONS)) if self.random.random() < 0.4 else None

    def identity(self):
        """At times with a small term that is 0 on one side of a point."""
        text = self.filled(self.random.choice(rows(IDENTITIES)))
        if self.random.random() < 0.1:
            text += self.filled(f" + (sqrt((x-C)^2) + S*(x-C))/10^{self.random.choice((1, 20))}")
        return text

    def definite(self, name):
        term, bounds = self.filled(self.random.choice(rows(SUMS if name == "sum" else INTEGRALS))).split(
            " | "
        )
        return term, *bounds.split("..")

    def point(self, names):
        """Small and large values of both signs, and simple ones, which may lie on a border."""

        def coordinate(name):
            if name in ("n", "m"):
                return Fraction(self.random.randrange(7))
            if self.random.random() < 0.25:
                return Fraction(self.random.randint(-4, 4), self.random.choice((1, 1, 2)))
            scale = self.random.choice((Fraction(1, 1000), Fraction(1, 10), 1, 1, 1, 3, 3, 10, 100, 5000))
            return scale * Fraction(self.random.randint(-1000, 1000), 997)

        return {name: coordinate(name) for name in sorted(names)}

"""Random recurrences and differential equations with parameters, and their solutions by iteration and by mpmath."""

from fractions import Fraction
from itertools import count

from mpmath import mp

from hpeval.syntax import parse

from .oracle import NoValue, inexact, value
from .problems import Problems

MOST_EVALUATIONS = 300

# The coefficients from the lowest order on. A, B and J are drawn anew for each equation, and @ is the variable.
RECURRENCES = """
-(A), 1
-1, 1
-(@+A), 1
-(@+A), @+B
-(@-J), @+1
-1, @-J
-(2*@-J), 2*@+A
@-J, @-J-2
(A)*(B), -(A+B), 1
-(A), 0, 1
-1, A, 1
(A)*(@+1), -(@+2)*(A)-(@+1), @+2
(@+A)*(@+B), -(2*@+A+B+1), 1
(A)*(@-J+1), -(@-J+1+A), 1
@-J+1, -2*(@-J), @-J-1
"""
DISCRETE_SIDES = """
0; 0; 0; 1; @+A; (B)^@; @*(-1)^@; (-1)^(2*@); abs(@-J); abs(@+J); binomial(@,J); binomial(J-@,2); binomial(J,@)
binomial(@,a); binomial(@-J,@); 1/(J-@)!; 1/(@-J)!; 1/(@+A); 0^@; pochhammer(A,@); (-2)^@*(-3)^@; sign(@-J); @!
"""
DIFFERENTIAL = """
0, 1
0, 1
A, 1
A, x+B
A, x^2+B
x, x^2+A
A, 0, 1
(A)*(B), A+B, 1
0, A, x+B
A, x, x^2
2, -2*x, x^2+A
0, -(2*(A)*x+B), (A)*x^2+(B)*x+1
(A)*x+B, 1
x+A, x^2+2*(A)*x+B
0, x, x^2+B
-3*x, x^2+A
"""
ANALYTIC_SIDES = """
0; 0; 0; 1; x+A; exp((B)*x); sin((A)*x); 1/(x+A); sqrt(x+A); sqrt((x+A)^2); log(x+A); log((A)*x); (x+B)^(A)
1/sqrt(A-x); atan(1/x); log(x^2); sqrt(1/x); (x^3)^(1/3); sqrt(x^2+A); 1/sqrt(A+x-x^2); exp((B)*x)/(x+A)
"""
CONSTANTS = ["a", "a", "b", "-a", "a+1", "1", "2", "-1", "-3", "1/2", "-5/2"]
NUMBERS = [
    0,
    0,
    1,
    1,
    -1,
    2,
    -2,
    3,
    -3,
    7,
    -21,
    Fraction(1, 2),
    Fraction(-1, 2),
    Fraction(-5, 2),
    Fraction(7, 3),
]


class Equation:
    """The sum of coefficients[j] times the j-th shift or derivative is rhs. `values` are those at `start`."""

    def __init__(self, variable, is_differential, coefficients, rhs, start, values):
        self.variable, self.is_differential, self.order = variable, is_differential, len(coefficients) - 1
        self.coefficients, self.rhs = list(map(parse, coefficients)), parse(rhs)
        self.start, self.values = parse(start), list(map(parse, values))
        terms = (f"({c})*{self._entry(j, variable)}" for j, c in enumerate(coefficients) if c.strip() != "0")
        self.text = f"{' + '.join(terms)} = {rhs}"
        self.ini = ", ".join(f"{self._entry(j, start)}={v}" for j, v in enumerate(values))

    def _entry(self, j, place):
        return "y" + "'" * j + f"({place})" if self.is_differential else f"u({place}+{j})"

    def jet(self, formula, point, length):
        """The first shifts or derivatives of a formula."""
        x, here = self.variable, point[self.variable]
        if not self.is_differential:
            return [value(formula, {**point, x: here + j}) for j in range(length)]
        step = Fraction(1, 2**25)
        below, middle, above = (value(formula, {**point, x: here + j * step}) for j in (-1, 0, 1))
        if abs(above - 2 * middle + below) > 1e-11 * (1 + abs(middle)):  # A branch point is near.
            raise NoValue
        step = inexact(step)
        return [middle, (above - below) / (2 * step), (above - 2 * middle + below) / step**2][:length]

    def _next(self, point, known):
        *lower, leading = (value(c, point) for c in self.coefficients)
        if not leading:
            raise NoValue
        return (value(self.rhs, point) - mp.fdot(lower, known)) / leading

    def solution(self, point):
        x, start = self.variable, value(self.start, point)
        values = [value(v, point) for v in self.values]
        if not self.is_differential:
            for j in range(int(start), int(point[x])):
                values = [*values[1:], self._next({**point, x: Fraction(j)}, values)]
            return values[0]
        length, calls = inexact(point[x]) - start, count()

        def slope(s, known):
            if next(calls) > MOST_EVALUATIONS:  # The steps shrink before a singular point.
                raise NoValue
            return [length * y for y in (*known[1:], self._next({**point, x: start + s * length}, known))]

        with mp.workdps(12):
            return mp.odefun(slope, 0, values)(1)[0]


class EquationProblems(Problems):
    def assumption(self):
        return None

    def equation(self):
        choice = self.random.choice
        is_differential = self.random.random() < 0.4
        operators, sides = (
            (DIFFERENTIAL, ANALYTIC_SIDES) if is_differential else (RECURRENCES, DISCRETE_SIDES)
        )
        text = (
            choice(operators.strip().splitlines()) + "|" + choice(sides.strip().replace("\n", ";").split(";"))
        )
        variable = "x" if is_differential else choice("nnnx")
        drawn = {
            "A": choice(CONSTANTS),
            "B": choice(CONSTANTS),
            "J": choice(["1", "2", "5", "21"]),
            "@": variable,
        }
        operator, rhs = text.translate(str.maketrans(drawn)).split("|")
        coefficients = operator.split(",")
        start = choice(["0", "0", "1", "-1", "2", "-2", "3"])
        if is_differential and self.random.random() < 0.3:
            start = choice(["i", "-i", "1+i", "-2-i", "i/2-1"])
        values = [choice(["0", "1", "2", "a", "1-i", "i*a"]) for _ in coefficients[1:]]
        return Equation(variable, is_differential, coefficients, rhs, start, values)

    def place(self, equation):
        """Small parameters, so that roots often coincide; indices past the late singular points too."""
        point = {name: Fraction(self.random.choice(NUMBERS)) for name in "ab"}
        index = Fraction(self.random.choice([*range(-4, 8), -23, 19, 20, 21, 22, 23, 26]))
        if equation.is_differential:
            index = Fraction(self.random.randint(-40, 40), 11)
        elif equation.variable == "x":
            index += self.random.choice([0, Fraction(1, 3)])
        return {**point, equation.variable: index}

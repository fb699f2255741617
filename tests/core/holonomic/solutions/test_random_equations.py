"""What `solve` says of random equations holds at random values that meet its conditions.

Here are series, q-recurrences, conditions at two points, systems, and the claim that there are no more solutions. The
long run takes SOUNDNESS_SEED and SOUNDNESS_COUNT from the environment.
"""

import os
import random
import re
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from itertools import islice
from math import perm

import pytest
from flint import fmpq, fmpq_mat
from mpmath import mp

from hpeval.core.holonomic.solutions.basis import solve_equation
from hpeval.core.holonomic.solutions.initial_value import solve_initial_value
from hpeval.errors import HpevalError
from hpeval.syntax import ZERO, parse

from ...formulas.regions.equations import CONSTANTS, NUMBERS, EquationProblems
from ...formulas.regions.oracle import NoValue, _value, inexact, meets, value

TERMS = 6
HIGHEST_DEGREE = 30
# The coefficients from the lowest order on, as in the generator of the other equations.
SINGULAR = """
x^2-(A)^2, x, x^2
-(A), B-x, x
-(A)*(B), C-(A+B+1)*x, x*(1-x)
A, (B)*x+x^2, x^2
(A)*x+B, 0, x^2
A, -2*x, 1-x^2
A, -2*x, 1
(A)*x+B, x^2+C
A+x, B, x^2
x+A, x^2+B, x*(x-1)*(x+C)
A, x+B, (C)*x+1
(A)*x, B, x^2, x^3
"""
RECURRENCES = """
-(n+A), n+B
-(n+A)*(n+C), (n+B)*(n+1)
-(n^2+A), n^2+(B)*n
-(A)*n-B, (C)*n+1
n+A, -(2*n+B), n+C
n+A, -(B)*(2*n+3), n+2
-(n+A), -(n+B), 1
A, (B)*n+C, 1
(n+A)*(n+1), -(2*n^2+(B)*n+C), (n+2)*(n+3)
"""
SIDES = ["0", "0", "0", "1", "@+A", "(B)*@^2+1", "1/(@+A)", "1/(@+A)-1/(@+B)"]
Q_RECURRENCES = """
-(1-(A)*x), 1-(B)*x
-(1-x), 1-q^2*x
-q^2, 1
-(A)*q, 1
q, -(1+q), 1
(A)*(1-x), -(1+A)*(1-q*x), 1-q^2*x
-(x+A), q*(q*x+A)
"""


class Trial:
    def __init__(self, seed, tally):
        self.random, self.tally, self.seed, self.text = random.Random(seed), tally, seed, ""

    def drawn(self, table, x):
        choice = self.random.choice
        letters = {name: choice(CONSTANTS) for name in "ABC"} | {"@": x}
        text = f"{choice(table.strip().splitlines())}|{choice(SIDES)}".translate(str.maketrans(letters))
        return text.partition("|")[0].split(","), text.partition("|")[2]

    def equation(self):
        x = self.random.choice("xn")
        coefficients, rhs = self.drawn(SINGULAR if x == "x" else RECURRENCES, x)
        entries = ("y" + "'" * j if x == "x" else f"u(n+{j})" for j in range(len(coefficients)))
        text = " + ".join(f"({c})*{entry}" for c, entry in zip(coefficients, entries)) + f" = {rhs}"
        return x, list(map(parse, coefficients)), parse(rhs), text

    def points(self, conditions, number, **fixed):
        points = ({name: Fraction(self.random.choice(NUMBERS)) for name in "abq"} | fixed for _ in range(40))
        return islice((p for p in points if all(meets(c, p) for c in conditions)), number)

    def check(self, kind, holds, point):
        self.tally[kind] += 1
        assert holds, f"{self.seed} {kind}: {self.text} at {point}"

    def series(self):
        """Near the point, what the equation leaves of a series is as small as its first missing term."""
        x, coefficients, rhs, text = self.equation()
        found = solve_equation(text, "series", TERMS)
        self.text, place = f"{text} has {found.to_json()}", Fraction(10**12) ** (1 if x == "n" else -1)
        for point in self.points(found.conditions, 0 if found.generic else 3, **{x: place}):
            with suppress(NoValue):
                weights = [value(c, point) for c in coefficients]
                jets = [jet(f, x, point, len(weights)) for f in (*found.basis, found.particular)]
                for row, side in zip(jets, [ZERO] * len(found.basis) + [rhs]):
                    sizes = (abs(w * row[0]) / min(place, 1) ** j for j, w in enumerate(weights))
                    error = abs(mp.fdot(weights, row) - value(side, point))
                    self.check("series", error <= 1e-55 * (sum(sizes) + abs(value(side, point))), point)
                rows = [[y / row[0] for y in row[:-1]] for row in jets[:-1]]
                self.check("independent series", abs(mp.det(rows)) > 1e-100, point)

    def formal(self):
        """With numbers for the parameters, so that irregular points are checked too."""
        x, coefficients, _, text = self.equation()
        point = {name: Fraction(self.random.choice(NUMBERS)) for name in "ab"}
        found = solve_equation(specialised(text.partition("=")[0], point), "series", 2 * TERMS)
        self.text, point[x] = f"{text} has {found.to_json()}", Fraction(10**6) ** (1 if x == "n" else -1)
        weights = [value(c, point) for c in coefficients]
        for formula in () if "rootof" in self.text else found.basis:
            row = jet(formula, x, point, len(weights))
            size = sum(abs(w) * (abs(y) + abs(row[0])) for w, y in zip(weights, row))
            self.check("formal", abs(mp.fdot(weights, row)) <= 1e-40 * size, point)

    def complete(self):
        """Polynomials are sought by linear algebra; other solutions by solving again with numbers."""
        x, coefficients, rhs, text = self.equation()
        kind = self.random.choice(["polynomial", "rational", "rational" if x == "x" else "hypergeometric"])
        found = solve_equation(text, kind)
        self.text = f"{text} has {found.to_json()}"
        for point in self.points(found.conditions, 0 if found.generic else 4):
            with suppress(NoValue, HpevalError):
                for formula in (*found.basis, found.particular or ZERO):
                    value(formula, {**point, x: Fraction(101, 7)})
                if kind == "polynomial":
                    dimension, is_reached = polynomial_solutions(coefficients, rhs, x, point)
                else:
                    again = solve_equation(specialised(text, point), kind)
                    dimension, is_reached = len(again.basis), again.particular is not None
                holds = dimension <= len(found.basis) and (found.particular is not None or not is_reached)
                self.check("complete", holds, point)

    def q_recurrence(self):
        coefficients, rhs = self.drawn(Q_RECURRENCES, "x")
        text = " + ".join(f"({c})*f(q^{j}*x)" for j, c in enumerate(coefficients)) + f" = {rhs}"
        found = solve_equation(text, self.random.choice([None, "polynomial"]))
        self.text, here = f"{text} has {found.to_json()}", Fraction(13, 11)
        for point in self.points(found.conditions, 4, x=here):
            with suppress(NoValue):
                weights, places = (
                    [value(parse(c), point) for c in coefficients],
                    [here * point["q"] ** j for j in range(3)],
                )
                for formula, side in [*((f, "0") for f in found.basis), (found.particular, rhs)]:
                    if formula is not None:
                        row = [value(formula, {**point, "x": place}) for place in places[: len(weights)]]
                        self.check("q", abs(mp.fdot(weights, row) - value(parse(side), point)) < 1e-80, point)

    def two_points(self):
        equation = (problems := EquationProblems(self.seed)).equation()
        while equation.order != 2:
            equation = problems.equation()
        x, prime = equation.variable, self.random.choice(["", "'"]) * equation.is_differential
        ends = self.random.sample(["0", "1", "-1/2", "3", "b"] if equation.is_differential else "0235", 2)
        name = "y" if equation.is_differential else "u"
        result = solve_initial_value(equation.text, f"{name}({ends[0]})=a, {name}{prime}({ends[1]})=2")
        self.text = f"{equation.text} between {ends}{prime} is {result.closed_form} for {result.conditions}"
        here = Fraction(self.random.randint(-20, 20), 7) if equation.is_differential else Fraction(8)
        letter = "x" if equation.is_differential else "n"
        for point in self.points(
            result.conditions, 3 * (result.closed_form is not None and x == letter), **{x: here}
        ):
            with suppress(NoValue):
                for end, order, wanted in zip(ends, (0, len(prime)), (point["a"], 2)):
                    there = {**point, x: point["b"] if end == "b" else Fraction(end)}
                    if equation.is_differential or there[x] >= result.valid_from:
                        error = jet(result.closed_form, x, there, order + 1)[order] - inexact(wanted)
                        self.check("two points", abs(error) < 1e-30, point)
                if equation.is_differential or here >= result.valid_from:
                    row = jet(result.closed_form, x, point, 3)
                    terms = [value(c, point) * y for c, y in zip(equation.coefficients, row)]
                    error = sum(terms) - value(equation.rhs, point)
                    self.check("two points", abs(error) < 1e-30 * (1 + sum(map(abs, terms))), point)

    def system(self):
        choice = self.random.choice
        entries = [choice([*CONSTANTS, "0", "0", "0"]) for _ in range(4)]
        scale, side = choice(["1", "1", "x", "1/x"]), choice(["0", "0", "1", "exp(x)", "sqrt(x)"])
        slopes = [
            f"({scale})*(({entries[j]})*y + ({entries[j + 1]})*z) + {f}" for j, f in ((0, side), (2, 0))
        ]
        result = solve_initial_value(f"y' = {slopes[0]}, z' = {slopes[1]}", "y(1)=1, z(1)=i")
        others = [parse(remark.partition("=")[2]) for remark in result.remarks if remark.startswith("z(")]
        self.text = f"{slopes} has {result.closed_form}, {result.remarks} for {result.conditions}"
        is_solved, here = result.closed_form is not None and others, Fraction(self.random.randint(-20, 20), 7)
        for point in self.points(result.conditions, 2 * bool(is_solved), x=here):
            with suppress(NoValue):
                formulas = [result.closed_form, *others]
                y, z = (jet(formula, "x", point, 2) for formula in formulas)
                errors = [
                    f[1] - value(parse(s), {**point, "y": y[0], "z": z[0]}) for f, s in zip((y, z), slopes)
                ]
                errors += (value(f, {**point, "x": Fraction(1)}) - c for f, c in zip(formulas, (1, mp.j)))
                self.check("system", max(map(abs, errors)) < 1e-30 * (1 + abs(y[0]) + abs(z[0])), point)


CHECKS = [Trial.series, Trial.formal, Trial.complete, Trial.q_recurrence, Trial.two_points, Trial.system]


def specialised(text, point):
    return re.sub(r"\b[ab]\b", lambda name: f"({point[name[0]]})", text)


def jet(formula, x, point, length):
    """The first shifts in n, or derivatives in x."""
    if x == "n":
        return [value(formula, {**point, x: point[x] + j}) for j in range(length)]
    value(formula, point)
    return list(mp.diffs(lambda t: value(formula, {**point, x: t}), inexact(point[x]), length - 1))


def polynomial_solutions(coefficients, rhs, x, point):
    """Their dimension up to a high degree, and whether one reaches the right side; from values at many places."""

    def exact(expr, place):
        number = _value(expr, {**point, x: Fraction(place)})
        return fmpq(number.numerator, number.denominator)

    def image(degree, j, place):
        if x == "n":
            return (place + j) ** degree
        return perm(degree, j) * place ** max(degree - j, 0)

    rows = []
    for place in range(50, 60 + HIGHEST_DEGREE):
        weights = [exact(c, place) for c in coefficients]
        images = (
            sum(w * image(d, j, place) for j, w in enumerate(weights)) for d in range(HIGHEST_DEGREE + 1)
        )
        rows.append([*images, exact(rhs, place)])
    rank = fmpq_mat([row[:-1] for row in rows]).rank()
    return HIGHEST_DEGREE + 1 - rank, fmpq_mat(rows).rank() == rank


def run(check, seed, tally):
    with mp.workdps(150):
        try:
            check(Trial(seed, tally))
        except HpevalError:
            tally["refused"] += 1


@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.__name__)
def test_quickly(check):
    tally = Counter()
    for j in range(8):
        run(check, f"0:{j}", tally)
    assert tally.total() - tally["refused"] >= 4


@pytest.mark.slow
@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.__name__)
def test_at_length(check):
    tally, count = Counter(), int(os.environ.get("SOUNDNESS_COUNT", 300))
    for j in range(count):
        run(check, f"{os.environ.get('SOUNDNESS_SEED', 1)}:{j}", tally)
    assert tally.total() - tally["refused"] > count // 2

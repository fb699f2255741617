"""No answer is false at a point that meets its conditions, by mpmath, on random input that is true or nearly true.

The long run takes SOUNDNESS_SEED and SOUNDNESS_COUNT, the answered inputs of each generator, from the environment.
It gives up on an input after SOUNDNESS_SECONDS of CPU time, and counts such inputs apart.
"""

import os
import signal
from collections import Counter
from contextlib import closing, suppress
from fractions import Fraction
from itertools import count, islice, product
from multiprocessing import get_context

import pytest
from mpmath import mp

from hpeval.api.definite import solution_of
from hpeval.core.formulas.conditions import read_conditions
from hpeval.core.formulas.functions.conventions import INTEGER_LETTERS
from hpeval.core.holonomic.solutions.basis import solve_equation
from hpeval.core.holonomic.solutions.initial_value import solve_initial_value
from hpeval.core.proving import prove
from hpeval.core.summation import summation
from hpeval.core.summation.hypergeometric.parameters import NEGATIVE_TOPS
from hpeval.core.telescoping import definite_integral
from hpeval.errors import HpevalError
from hpeval.syntax import CONSTANTS, ZERO, Symbol, call, parse
from hpeval.syntax.binders import is_elementary

from .discrete import DiscreteProblems
from .equations import EquationProblems
from .late import LateProblems
from .oracle import NoValue, inexact, meets, second_opinion, value
from .problems import Problems
from .textbook import TextbookProblems

STEP = Fraction(1, 2**20)
GENERATORS = {
    "analytic": Problems,
    "discrete": DiscreteProblems,
    "textbook": TextbookProblems,
    "late": LateProblems,
    "solve": EquationProblems,
}
SECONDS = float(os.environ.get("SOUNDNESS_SECONDS", 2))


def is_index(name, number, first):
    """Only the usual letters are integers without a condition that says so."""
    is_whole = number is not None and (number.denominator == 1 or name not in INTEGER_LETTERS)
    return number is None or (is_whole and number >= (first or 0))


class Trial:
    """One input, and the checks of its answer. `tally` counts the comparisons that were made."""

    def __init__(self, problems, tally):
        self.problems, self.tally, self.text = problems, tally, ""
        self.assume = self.problems.assumption()

    def points(self, expr, conditions, first, number):
        names = expr.free_symbols - CONSTANTS
        points = (self.problems.point(names) for _ in range(120 if names else 1))
        allowed = (p for p in points if all(meets(c, p) for c in conditions) and p.get("n", first) >= first)
        return islice(allowed, self.problems.samples(expr, number))

    def confirmed(self, check, *args):
        """A mismatch is dropped only if the second opinion has a value, and that value agrees."""
        try:
            check(*args)
        except NoValue:
            pass
        except AssertionError as mismatch:
            try:
                with second_opinion():
                    check(*args)
            except NoValue:
                raise mismatch from None
            self.tally["mpmath corrected"] += 1

    def cancel(self, kind, terms, tolerance, point):
        self.tally[kind] += 1
        assert abs(sum(terms)) <= tolerance * (1 + sum(map(abs, terms))), (
            f"{kind}: {self.text} at {point}: {terms}"
        )

    def identity(self, text=None):
        text = text or self.problems.identity()
        self.text = f"{text} for {self.assume}"
        left, right = map(parse, text.split("="))
        variable = self.problems.proof_variable((left - right).free_symbols)
        self.text += f" in {variable}"
        proof = prove(text, variable, assume=self.assume)
        digits, tolerance, number = (80, 1e-30, 15) if is_elementary(left) else (30, 1e-9, 3)
        with mp.workdps(digits):
            if proof.holds or proof.conditions:
                self.text += f", true for {proof.conditions}"
                for point in self.points(left - right, proof.conditions, proof.valid_from or 0, number):
                    self.confirmed(self.sides, left, right, tolerance, point)
            if not proof.holds:
                self.confirmed(self.counterexample, proof, left - right)

    def sides(self, left, right, tolerance, point):
        self.cancel("identity", [value(left, point), -value(right, point)], tolerance, point)

    def counterexample(self, proof, difference):
        point = {name: x.substitute({"epsilon": parse("1/10^5")}) for name, x in proof.counterexample}
        conditions = read_conditions(self.assume)
        assert all(meets(condition.at(point), {}) for condition in conditions), (
            f"{self.text}: {point} is not allowed"
        )
        instance = difference.substitute(point)
        try:
            size = abs(value(instance, self.problems.point(instance.free_symbols - CONSTANTS)))
        except NoValue:
            assert not is_elementary(difference), f"{self.text} is undefined at {point}"
        else:
            self.tally["counterexample"] += 1
            assert size > (1e-75 if is_elementary(difference) else 1e-27), f"{self.text} holds at {point}"

    def definite(self, name):
        term, first, last = self.problems.definite(name)
        index, find = ("k", summation) if name == "sum" else ("t", definite_integral)
        subject = call(name, parse(term), Symbol(index), parse(first), parse(last))
        self.text = f"{subject} for {self.assume}"
        variable = "n" if "n" in subject.free_symbols else self.problems.VARIABLE if name == "sum" else "x"
        result = find(term, index, first, last, variable, self.assume)
        self.text += f" is {result.closed_form} for {result.conditions}, assuming {result.assumptions}"
        if NEGATIVE_TOPS in result.assumptions:  # It is the value of another sum.
            return
        with mp.workdps(30):
            for point in self.points(
                subject, result.conditions, result.valid_from or 0, 4 if result.closed_form else 2
            ):
                if result.differential or is_index(
                    result.variable, point.get(result.variable), result.valid_from
                ):
                    self.confirmed(self.compare, subject, result, point)
        if result.closed_form is not None and self.problems.random.random() < 0.25:
            with suppress(HpevalError):
                self.assume = None
                self.identity(f"{subject} = {result.closed_form}")

    def compare(self, subject, result, point):
        x, here = result.variable, value(subject, point)
        if result.closed_form is not None:
            self.cancel("closed form", [here, -value(result.closed_form, point)], 1e-9, point)
        elif not result.differential:
            values = [value(subject, {**point, x: point[x] + j}) for j in range(len(result.coefficients))]
            self.equation(result, values, 1e-9, point)
        elif len(result.coefficients) <= 3 and abs(point[x]) > 1000 * STEP:
            sides = [{**point, x: point[x] + side * STEP} for side in (-1, 1)]
            if all(meets(c, side) for c in result.conditions for side in sides):
                below, above = (value(subject, side) for side in sides)
                step = inexact(STEP)
                self.equation(
                    result,
                    [here, (above - below) / (2 * step), (above - 2 * here + below) / step**2],
                    1e-3,
                    point,
                )
        for index, known in () if result.differential else result.initial_values:
            there = {**point, x: Fraction(index)}
            if all(meets(c, there) for c in result.conditions):
                self.cancel("initial value", [value(subject, there), -value(known, there)], 1e-9, point)
        is_quick = sum(1 for part in (*result.coefficients, result.rhs) for _ in part.walk()) < 60
        if (
            result.differential
            and result.initial_values
            and point.keys() == {x}
            and abs(point[x]) < 20
            and is_quick
        ):
            with suppress(HpevalError):
                ball = solution_of(result).evaluate(point[x], digits=15, threads=1).ball
                self.cancel("digits", [here, -mp.mpmathify(complex(ball))], 1e-9, point)

    def equation(self, result, values, tolerance, point):
        terms = [value(c, point) * y for c, y in zip(result.coefficients, values)]
        self.cancel("equation", [*terms, -value(result.rhs, point)], tolerance, point)

    def run(self):
        """Whether the input was answered."""
        kind = self.problems.random.choice(self.problems.KINDS)
        try:
            self.identity() if kind == "identity" else self.definite(kind)
        except HpevalError:
            return False
        return True


class EquationTrial(Trial):
    """A closed form is the solution with the initial values; a basis solves the equation and is independent."""

    def places(self, equation, conditions, number):
        points = (self.problems.place(equation) for _ in range(60))
        return islice((p for p in points if all(meets(c, p) for c in conditions)), number)

    def initial_value(self, equation):
        result = solve_initial_value(equation.text, equation.ini)
        self.text = f"{equation.text}, {equation.ini} is {result.closed_form} for {result.conditions}"
        if result.closed_form is None:
            return
        for point in self.places(equation, result.conditions, 2 if equation.is_differential else 10):
            if equation.is_differential:
                self.confirmed(self.solves, equation, result.closed_form, equation.rhs, point)
            if equation.is_differential or point[equation.variable] >= result.valid_from:
                self.confirmed(self.is_solution, equation, result.closed_form, point)

    def is_solution(self, equation, formula, point):
        self.cancel("closed form", [value(formula, point), -equation.solution(point)], 1e-7, point)

    def basis(self, equation):
        found = solve_equation(equation.text, self.problems.random.choice([None, None, "rational"]))
        self.text = f"{equation.text} has {found.to_json()}"
        if found.kind == "series" or (equation.is_differential and "integral" in self.text):
            return
        for point in self.places(equation, found.conditions, 8):
            for formula in found.basis:
                self.confirmed(self.solves, equation, formula, ZERO, point)
            if found.particular is not None:
                self.confirmed(self.solves, equation, found.particular, equation.rhs, point)
            if len(found.basis) == 2:
                self.confirmed(self.independent, equation, found.basis, point)

    def solves(self, equation, formula, rhs, point):
        values = equation.jet(formula, point, equation.order + 1)
        terms = [value(c, point) * y for c, y in zip(equation.coefficients, values)]
        self.cancel("equation", [*terms, -value(rhs, point)], 1e-7, point)

    def independent(self, equation, basis, point):
        """One determinant of Wronski or Casorati that is not zero shows it."""
        places = [point[equation.variable]] if equation.is_differential else []
        for place in (*places, Fraction(30), *map(Fraction, range(4))):
            (a, b), (c, d) = (equation.jet(f, {**point, equation.variable: place}, 2) for f in basis)
            if abs(a * d - b * c) > 1e-12 * (abs(a * d) + abs(b * c)):
                self.tally["independence"] += 1
                return
        raise AssertionError(f"dependent: {self.text} at {point}")

    def run(self):
        check = self.problems.random.choice([self.initial_value, self.basis])
        try:
            with mp.workdps(50):
                check(self.problems.equation())
        except HpevalError:
            return False
        return True


def attempt(seed):
    """The counts for one input. The seed is the name of a generator and two numbers, as in "discrete:1:20"."""
    tally, (generator, _, numbers) = Counter(), seed.partition(":")
    trial = (EquationTrial if generator == "solve" else Trial)(GENERATORS[generator](numbers), tally)
    tally["answered" if trial.run() else "refused"] += 1
    return tally


def work(seed, first, pipe):
    """A handler would not end a call into C, so SIGPROF is left to end the process."""
    for j in count(first):
        signal.setitimer(signal.ITIMER_PROF, SECONDS)
        try:
            pipe.send(attempt(f"{seed}:{j}"))
        except Exception as error:
            print(f"{seed}:{j} failed: {error!r}", flush=True)
            pipe.send(Counter({"failed": 1}))


def attempts_in_a_worker(seed):
    """The counts for each input. After a slow one, a new process goes on with the next."""
    context, first = get_context("fork"), 0
    for generator, j in product(GENERATORS, range(4)):  # The imports do not count against an input's time.
        attempt(f"{generator}:0:{j}")
    while True:
        results, pipe = context.Pipe(duplex=False)
        with results:
            with pipe:
                (worker := context.Process(target=work, args=(seed, first, pipe))).start()
            try:
                while True:
                    yield results.recv()
                    first += 1
            except EOFError:
                worker.join()
            finally:
                worker.kill()
                worker.join()
        outcome = "timed out" if worker.exitcode == -signal.SIGPROF else "failed"
        print(f"{seed}:{first} {outcome}", flush=True)
        yield Counter({outcome: 1})
        first += 1


def total(attempts, answers):
    tally = Counter()
    with closing(attempts):
        while tally["answered"] < answers:
            tally += next(attempts)
            assert tally["refused"] + tally["timed out"] + tally["failed"] < 20 + tally["answered"]
    print(dict(tally), flush=True)
    return tally


@pytest.mark.parametrize(
    ("generator", "answers"), [("analytic", 40), ("discrete", 22), ("textbook", 25), ("late", 15)]
)
def test_quickly(generator, answers):
    tally = total((attempt(f"{generator}:0:{j}") for j in count()), answers)
    assert min(tally[kind] for kind in ("identity", "counterexample", "closed form")) > 0
    assert tally["equation"] or generator in ("textbook", "late")


def test_solve_quickly():
    tally = total((attempt(f"solve:0:{j}") for j in count()), 40)
    assert min(tally[kind] for kind in ("closed form", "equation", "independence")) > 0


def test_second_opinion_corrects_mpmath_and_no_false_result():
    def check(claimed):
        found = value(parse("hyp2f1(1/2,1,1,-3) + besselj(1/2,pi/2)*pi + (cosh(10^-20)-1)*2*10^40"), {})
        assert abs(found - claimed) < 1e-20

    trial = Trial(Problems(0), Counter())
    with mp.workdps(30):
        trial.confirmed(check, 3.5)
        assert trial.tally["mpmath corrected"] == 1
        with pytest.raises(AssertionError):
            trial.confirmed(check, 3.6)


@pytest.mark.slow
@pytest.mark.parametrize("generator", GENERATORS)
def test_at_length(generator):
    answers = int(os.environ.get("SOUNDNESS_COUNT", 1000))
    tally = total(attempts_in_a_worker(f"{generator}:{os.environ.get('SOUNDNESS_SEED', 1)}"), answers)
    assert not tally["failed"]
    assert tally["identity"] + tally["equation" if generator == "solve" else "closed form"] > answers

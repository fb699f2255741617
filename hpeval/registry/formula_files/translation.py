"""Translate y-cruncher's custom formula files to recipes.

Each kind of series there is worth ((CoefficientP*S + CoefficientQ)/CoefficientD)^Power, where S sums, for
k >= 1, P(k)/Q(k) times the product of R(j)/Q(j) for 1 <= j < k; or, in a BBP series, times a power of two.
"""

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path

from flint import fmpz, fmpz_poly

from hpeval.errors import UnsupportedError, suggestion
from hpeval.registry.formula_files.notation import Fields, Node, parse_nodes
from hpeval.registry.recipes import Recipe
from hpeval.syntax import INFINITY, ONE, ZERO, Expr, Symbol, add, as_expr, call, mul, polynomial_tree
from hpeval.syntax.files import read_text

MAX_POLYNOMIAL_DEGREE = 1000

_FACTORED_DEGREE = 100  # Up to here, Q and R are written in factors.
_DESCRIPTIONS = ("NameShort", "NameLong", "AlgorithmShort", "AlgorithmLong")
_HINTS = ("Algorithm", "Pi", "Log2")  # Advice to y-cruncher, which leaves the value as it is.
_COEFFICIENTS = ("CoefficientP", "CoefficientQ", "CoefficientD", "Power")
_CONSTANTS = {
    "Pi": Symbol("pi"),
    "E": Symbol("e"),
    "GoldenRatio": Symbol("golden"),
    "Log2": call("log", 2),
    "Zeta3": call("zeta", 3),
    "Catalan": Symbol("catalan"),
    "EulerGamma": Symbol("euler"),
    "Lemniscate": Symbol("lemniscate"),
}
_OF_ONE_ARGUMENT: dict[str, Callable[[Expr], Expr]] = {
    "Sqrt": lambda x: call("sqrt", x),
    "Invsqrt": lambda x: 1 / call("sqrt", x),
    "Square": lambda x: x**2,
    "Reciprocal": lambda x: 1 / x,
    "Log": lambda x: call("log", x),
    "Exp": lambda x: call("exp", x),
    "AGM": lambda x: call("agm", 1, x),
}
_K, _J = Symbol("k"), Symbol("j")


def read_formula_file(path: str | os.PathLike[str]) -> Recipe:
    """The recipe that a .cfg file describes. It is named after the file."""
    top = parse_nodes(read_text(path), str(path)).fields(["Formula"], _DESCRIPTIONS)
    texts = {key: top[key].text() for key in _DESCRIPTIONS if key in top}
    where: dict[str, Expr] = {}
    return Recipe(
        name=Path(path).stem,
        value=_Scope({}, where).expression(top["Formula"]),
        summary=texts.get("NameLong") or texts.get("NameShort", ""),
        source=texts.get("AlgorithmLong") or texts.get("AlgorithmShort", ""),
        check=None,
        where=where,
    )


class _Scope:
    """The locals in sight, as symbols of the recipe's `where` table, which all scopes share."""

    def __init__(self, names: Mapping[str, Expr], where: dict[str, Expr]) -> None:
        self.names, self.where = dict(names), where

    def expression(self, node: Node) -> Expr:
        if isinstance(node.value, fmpz):
            return as_expr(node.value)
        if isinstance(node.value, str):
            if node.value not in self.names:
                hint = suggestion(node.value, self.names) or " Define it in the Locals of a Scope."
                raise node.error(f'no local is named "{node.value}".{hint}')
            return self.names[node.value]
        if not isinstance(node.value, dict) or len(node.value) != 1:
            if isinstance(node.value, dict):
                node.fields([], _KEYS)
            raise node.error('an expression is an integer, a "local", or an object with one key: {Sqrt : 2}.')
        ((key, argument),) = node.fields([], _KEYS).items()
        if key in _CONSTANTS:
            return _CONSTANTS[key] ** _integer_field(argument.fields([], ["Power", *_HINTS]), "Power", 1)
        if key in _OF_ONE_ARGUMENT:
            if isinstance(argument.value, dict) and "x" in argument.value:
                argument = argument.fields(["x"], _HINTS)["x"]
            return _OF_ONE_ARGUMENT[key](self.expression(argument))
        return _OPERATIONS[key](self, argument)

    def scope(self, node: Node) -> Expr:
        fields = node.fields(["Locals", "Formula"])
        inner, groups = _Scope(self.names, self.where), fields["Locals"]
        for group in groups.value if isinstance(groups.value, list) else [groups]:
            if not isinstance(group.value, dict):
                raise group.error("a local is written {name : expression}.")
            for name, value in group.value.items():
                inner.define(name, inner.expression(value))
        return inner.expression(fields["Formula"])

    def define(self, name: str, value: Expr) -> None:
        """The ending keeps a local apart from its namesakes, and from the grammar's pi, e and log2."""
        stem = "_".join(re.findall(r"[A-Za-z][A-Za-z0-9]*", name)) or "local"
        unique = f"{stem}_{len(self.where) + 1}"
        self.where[unique], self.names[name] = value, Symbol(unique)

    def inverse_root(self, node: Node) -> Expr:
        degree, x = node.pair("[degree x]")
        if degree.integer() <= 0:
            raise degree.error("the degree of a root must be positive.")
        return self.expression(x) ** (-ONE / degree.integer())

    def shift(self, node: Node) -> Expr:
        x, bits = node.pair("[x bits]")
        return self.expression(x) * as_expr(2) ** bits.integer()

    def product(self, node: Node) -> Expr:
        return mul(*map(self.expression, node.items()))

    def quotient(self, node: Node) -> Expr:
        dividend, divisor = map(self.expression, node.pair("[dividend divisor]"))
        if divisor == ZERO:
            raise node.error("the divisor is zero.")
        return dividend / divisor

    def combination(self, node: Node) -> Expr:
        pairs = [term.pair("[coefficient x]") for term in node.items()]
        return add(*(self.expression(coefficient) * self.expression(x) for coefficient, x in pairs))

    def power(self, node: Node) -> Expr:
        if isinstance(node.value, dict):
            fields = node.fields(["Base", "Exponent"], _HINTS)
            base, exponent = fields["Base"], fields["Exponent"]
        else:
            base, exponent = node.pair("[base exponent]")
        return self.expression(base) ** self.expression(exponent)

    def arc_coth(self, node: Node) -> Expr:
        fields = node.fields(["x"], ["Coefficient"])
        return _integer_field(fields, "Coefficient", 1) * call("atanh", 1 / self.expression(fields["x"]))

    def gamma(self, node: Node) -> Expr:
        fields = node.fields(["Numerator", "Denominator"], ["Power", *_HINTS])
        point = as_expr(fields["Numerator"].integer()) / _divisor(fields["Denominator"])
        return call("gamma", point) ** _integer_field(fields, "Power", 1)


def _hypergeometric(node: Node, polynomials: str) -> Expr:
    fields = node.fields([f"Polynomial{letter}" for letter in polynomials], _COEFFICIENTS)
    top = _factored(_polynomial(fields["PolynomialR"]), _J) if "R" in polynomials else ONE
    return _series(fields, call("product", top / _denominator(fields, _J), _J, 1, _K - 1))


def _binary_bbp(node: Node) -> Expr:
    required = ["PolynomialP", "PolynomialQ", "PowerCoef"]
    fields = node.fields(required, [*_COEFFICIENTS, "PowerShift", "Alternating"])
    weight = 2 ** (fields["PowerCoef"].integer() * _K + _integer_field(fields, "PowerShift", 0))
    if (flag := fields.get("Alternating")) and flag.text() != "false":
        if flag.text() != "true":
            raise flag.error('Alternating must be "true" or "false".')
        weight = (-1) ** _K * weight
    return _series(fields, weight)


def _series(fields: Fields, weight: Expr) -> Expr:
    term = _expanded(_polynomial(fields["PolynomialP"]), _K) / _denominator(fields, _K) * weight
    value = _integer_field(fields, "CoefficientP", 1) * call("sum", term, _K, 1, INFINITY)
    value += _integer_field(fields, "CoefficientQ", 0)
    if "CoefficientD" in fields:
        value /= _divisor(fields["CoefficientD"])
    return value ** _integer_field(fields, "Power", 1)


_OPERATIONS: dict[str, Callable[[_Scope, Node], Expr]] = {
    "Integer": lambda _, node: as_expr(node.integer()),
    "InvNthRoot": _Scope.inverse_root,
    "Shift": _Scope.shift,
    "Multiply": _Scope.product,
    "Divide": _Scope.quotient,
    "LinearCombination": _Scope.combination,
    "Power": _Scope.power,
    "ArcCoth": _Scope.arc_coth,
    "Gamma": _Scope.gamma,
    "Scope": _Scope.scope,
    "SeriesHypergeometric": lambda _, node: _hypergeometric(node, "PQR"),
    "SeriesHyperdescent": lambda _, node: _hypergeometric(node, "PQ"),
    "SeriesBinaryBBP": lambda _, node: _binary_bbp(node),
}
_KEYS = [*_CONSTANTS, *_OF_ONE_ARGUMENT, *_OPERATIONS]


def _integer_field(fields: Fields, key: str, default: int) -> Expr:
    return as_expr(fields[key].integer() if key in fields else default)


def _divisor(node: Node) -> fmpz:
    if node.integer() == 0:
        raise node.error("this divisor is zero.")
    return node.integer()


def _polynomial(node: Node) -> fmpz_poly:
    polynomial = fmpz_poly([coefficient.integer() for coefficient in node.items()])
    if polynomial.degree() > MAX_POLYNOMIAL_DEGREE:
        raise UnsupportedError(
            f"{node.source}, line {node.line}: the degree is past the limit of {MAX_POLYNOMIAL_DEGREE}."
        )
    return polynomial


def _denominator(fields: Fields, index: Symbol) -> Expr:
    polynomial = _polynomial(fields["PolynomialQ"])
    if polynomial.is_zero():
        raise fields["PolynomialQ"].error("PolynomialQ is zero, and every term divides by it.")
    return _factored(polynomial, index)


def _expanded(polynomial: fmpz_poly, index: Symbol) -> Expr:
    return add(*reversed(polynomial_tree(polynomial.coeffs(), index).terms))


def _factored(polynomial: fmpz_poly, index: Symbol) -> Expr:
    if not 0 < polynomial.degree() <= _FACTORED_DEGREE:
        return _expanded(polynomial, index)
    content, factors = polynomial.factor()
    return mul(content, *(_expanded(factor, index) ** times for factor, times in factors))

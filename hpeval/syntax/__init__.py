"""The one grammar: text to expression trees and back. Text is parsed, never run."""

from operator import attrgetter

from hpeval.syntax.formulas import formula, instance
from hpeval.syntax.latex import to_latex
from hpeval.syntax.parser import (
    is_equation,
    parse,
    parse_equation,
    parse_equations,
    parse_list,
    parse_range,
    split_sides,
)
from hpeval.syntax.tree import (
    BINDERS,
    CONSTANTS,
    IMAGINARY_UNIT,
    INFINITY,
    MINUS_ONE,
    ONE,
    PI,
    VARIABLE_PLACES,
    ZERO,
    Add,
    Call,
    Derivative,
    Equation,
    Expr,
    List,
    Mul,
    Number,
    Operand,
    Pow,
    Symbol,
    Text,
    add,
    as_expr,
    call,
    free_symbols,
    mul,
    polynomial_tree,
    power,
)
from hpeval.syntax.values import parse_count, parse_name, to_expr, to_term
from hpeval.syntax.vocabulary import FUNCTIONS

# For programs that import these as functions.
walk, substitute, map_children = Expr.walk, Expr.substitute, Expr.map_children
children, bound_parts, record_of = attrgetter("children"), attrgetter("bound_parts"), attrgetter("record")

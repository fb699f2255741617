"""The one grammar: text to expression trees and back. Text is parsed, never run."""

from hpeval.syntax.formulas import formula, instance, record_of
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
from hpeval.syntax.parts import (
    calls_in,
    free_variables,
    has_call,
    is_constant,
    replace_parts,
    symbol_names,
    without_factors,
)
from hpeval.syntax.tree import (
    BINDERS,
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
    bound_parts,
    call,
    children,
    free_symbols,
    map_children,
    mul,
    polynomial_tree,
    power,
    substitute,
    walk,
)
from hpeval.syntax.values import parse_count, parse_name, to_expr, to_term
from hpeval.syntax.vocabulary import CONSTANTS, FUNCTIONS

r"""Tokens to trees, by recursive descent.

sum     = product {("+" | "-") product}
product = signed {["*" | "/" | "\" | "%"] signed}    an implicit product binds like "*"
signed  = {"+" | "-"} postfix ["^" (signed | "{" sum "}")]
postfix = primary {"!"}
primary = number | name | call | derivative | prefixed | "(" sum ")" | "|" sum "|" | "[" list "]" | "√" ["-"] postfix
"""

import re
from collections.abc import Collection, Container, Iterable
from functools import cached_property
from itertools import islice, pairwise
from math import inf

from flint import fmpq, fmpz

from hpeval.errors import InputError, UnsupportedError
from hpeval.functions import Function
from hpeval.syntax import reductions, vocabulary
from hpeval.syntax.cursor import CLOSING, DECIMAL_COMMA
from hpeval.syntax.dialects import SUBSTITUTION, may_be_fraction, other_meaning, translated
from hpeval.syntax.lines import has_notes, without_name, without_notes, without_range
from hpeval.syntax.products import bracketed, lacks_parentheses, misread_call, misread_name
from hpeval.syntax.prose import prose_at
from hpeval.syntax.ranges import PARI_BINDERS, Range, RangeParser, has_pasted_range, prefix_at
from hpeval.syntax.tokens import Token, error_at, tokenize
from hpeval.syntax.tree import (
    BINDERS,
    CONSTANTS,
    INFINITY,
    ONE,
    VARIABLE_PLACES,
    Call,
    Derivative,
    Equation,
    Expr,
    List,
    Number,
    Symbol,
    add,
    as_expr,
    call,
    free_symbols,
    mul,
    power,
)
from hpeval.syntax.unknowns import find_unknowns, split_products, with_leibniz

MAX_NESTING = 100
MAX_DERIVATIVE_ORDER = 1000

_FREE_NODES = 20_000
_REPEATING = re.compile(r"[0-9]*\.[0-9]*\([0-9]+\)")
_FULL_STOP = re.compile(r"[0-9]+\.\s")
_NUMERIC_BASES = CONSTANTS - {"i"} | vocabulary.CONSTANT_SPELLINGS.keys()
_SPECIAL_POINTS = {as_expr(0): 0, INFINITY: inf, -INFINITY: -inf}


def parse(text: str, functions: Iterable[str] = (), names: Container[str] = ()) -> Expr:
    """Read an expression.

    Each of `functions` is called by "(", not multiplied by it. Each of `names` stays itself, even E or Pi.

    >>> print(parse("a(n) = Sum_{k=0..n} C(n,k)^2 for n >= 1."))
    sum(binomial(n,k)^2,k,0,n)
    """
    stated, letter, _ = without_range(without_notes(text))
    formula, functions = without_name(stated), set(functions)
    parser = _Parser(text, translated(text, tokenize(formula), functions, names), functions, names)
    parser.is_pasted |= formula != stated or has_notes(text)
    expr = parser.whole(parser.expression)
    if letter and not (parser.is_pasted and letter in expr.free_symbols):
        raise InputError(f"the formula has a condition on {letter}, which has no meaning here. Leave it out.")
    return expr


def parse_list(text: str) -> list[Expr]:
    """Read expressions separated by commas, with or without brackets around them all."""
    parser = _Parser(text, translated(text, tokenize(text)))
    items = parser.whole(lambda: parser.separated(parser.expression))
    return list(items[0].items) if len(items) == 1 and isinstance(items[0], List) else items


def is_equation(text: str) -> bool:
    """Whether it has a sign "=" other than those of ranges, and that which names a formula.

    >>> is_equation("a(n) = Sum_{k=0..n} k!"), is_equation("a(n) = n*a(n-1) for n > 0")
    (False, True)
    """
    return len(split_sides(without_name(without_range(without_notes(text))[0]))) > 1


def parse_equation(text: str, is_pasted: bool = False) -> Equation:
    """Read an equation and find its unknown. With no "=", the right side is 0.

    If it `is_pasted` from a source that writes "*" in products, b(n-1) is never read as one.
    """
    parser = _equation_parser(text)
    parser.is_pasted |= is_pasted
    equation = parser.whole(parser.equation)
    _require_own_variable(equation, parser)
    return equation


def _only_variable(polynomial: Expr) -> Symbol:
    names = polynomial.free_variables
    if len(names) != 1:
        raise InputError(f"{polynomial} must have one variable. Or name it, as in rootof(x^2-a, x, 1.4).")
    return Symbol(*names)


def _require_own_variable(equation: Equation, parser: "_Parser") -> None:
    """In a(i+1) = I*a(i), the variable would take the place of the constant."""
    nodes = (equation.left + equation.right).walk() if parser.spellings else ()
    calls = [node for node in nodes if isinstance(node, Call | Derivative) and node.name == equation.unknown]
    variables = free_symbols(*calls) & {token.text for token in parser.tokens}
    for spelling, constant in parser.spellings.items():
        if str(constant) in variables:
            raise InputError(f"{spelling} is the constant {constant}. Give the variable another letter.")


def parse_equations(text: str, names: Container[str] = ()) -> list[Equation]:
    """Read equations separated by commas, such as initial values."""
    parser = _equation_parser(text, names)
    return parser.whole(lambda: parser.separated(parser.equation))


def split_sides(text: str) -> list[str]:
    """The parts between the signs "=" outside all brackets, where those of ranges stand."""
    sides, depth, start, text = [], 0, 0, without_notes(text)
    for token in tokenize(text):
        depth += (token.text in CLOSING) - (token.text in CLOSING.values())
        if depth <= 0 and token.text in ("<", "<=", ">", ">="):
            raise error_at(
                text, token.position, "an equation takes no inequality. Give a condition with --assume."
            )
        if token.kind == "end" or (token.text == "=" and depth <= 0):
            sides.append(text[start : token.position])
            start = token.position + 1 + text.startswith("==", token.position)
    return sides


def require_plain_sides(text: str) -> None:
    """If one side has a range of the OEIS or of PARI, refuse what has two meanings there on the other side too.

    >>> require_plain_sides("Sum_{k=0..2n} C(2n,k) = 2^(2n)")
    """
    if has_pasted_range(tokenize(text)):
        parse_list(", ".join(split_sides(text)))


def parse_range(text: str) -> tuple[str, Expr | None, Expr | None]:
    """Read `k=0..n`, or a bare `k`, which has no bounds."""
    parser = _Parser(text, translated(text, tokenize(text)))

    def read() -> tuple[str, Expr | None, Expr | None]:
        if parser.token.kind != "name":
            raise parser.error("a range is written k=0..n.")
        name = parser.advance().text
        if not parser.accept("="):
            return name, None, None
        first = parser.expression()
        parser.expect("..")
        return name, first, parser.expression()

    return parser.whole(read)


def _equation_parser(text: str, names: Container[str] = ()) -> "_Parser":
    tokens = split_products(with_leibniz(translated(text, tokenize(without_notes(text)), names)))
    return _Parser(text, tokens, find_unknowns(tokens), names)


def _number(text: str) -> Expr:
    if text.isdigit():
        return as_expr(fmpz(text))
    mantissa, _, exponent = text.replace("_", "").lower().partition("e")
    whole, _, fraction = mantissa.partition(".")
    value = as_expr(fmpq(fmpz(whole + fraction), fmpz(10) ** len(fraction)))
    return value * power(10, fmpz(exponent.lstrip("+"))) if exponent else value


class _Parser(RangeParser):
    def __init__(
        self, text: str, tokens: list[Token], functions: Collection[str] = (), names: Container[str] = ()
    ) -> None:
        super().__init__(text, tokens)
        self.functions, self.names, self.depth = functions, names, 0
        self.spellings: dict[str, Expr] = {}
        self.is_pasted = has_pasted_range(tokens)  # Whether the text is from the OEIS or from PARI.

    def equation(self) -> Equation:
        before, left = self.tokens[self.index - 1], self.expression()
        if self.token.text != "=" and self.is_between_digits(before):
            raise self.error(f"an equation should follow this comma.{DECIMAL_COMMA}", before)
        right = self.expression() if self.accept("=") else as_expr(0)
        return Equation(left, right, next(iter(self.functions), None))

    def expression(self) -> Expr:
        """A sum, with constants in their plain spellings. Substitution keeps I apart from an index i."""
        self.check_indices(expr := self.sum())
        return expr.substitute(self.spellings) if self.spellings else expr

    def sum(self) -> Expr:
        terms = [self.product()]
        while sign := self.accept("+", "-"):
            terms.append(self.product() if sign == "+" else -self.product())
        return add(*terms)

    def product(self) -> Expr:
        factors = [self.signed()]
        while (sign := self.accept("*", "/", "\\", "%")) or self.starts_factor():
            if sign == "*" and self.token.text in self.differentials:
                break
            factor = self.signed()
            if sign in ("\\", "%"):  # PARI's. A digit follows, so the divisor is not negative.
                quotient = call("floor", (dividend := mul(*factors)) / factor)
                if sign == "%" and may_be_fraction(dividend):
                    raise self.error("PARI's (1/2)%3 is 2, and Python's is 1/2. Write a - b*floor(a/b).")
                factors = [quotient if sign == "\\" else dividend - factor * quotient]
            else:
                factors.append(power(factor, -1) if sign == "/" else factor)
            if sign == "/":
                self.check_end("divisor")
        return mul(*factors)

    def starts_factor(self) -> bool:
        after_number = self.tokens[self.index - 1].kind == "number"
        if self.token.kind == "number" and after_number and self.tokens[self.index + 1].text != "^":
            raise self.error("two numbers in a row. Put an operator or a comma between them, or join them.")
        if not self.is_at_factor():
            return False
        if word := prose_at(self.tokens, self.index, self.names, self.is_pasted):
            raise self.error(
                f'"{word.text}" is a word, not a factor. Give the formula alone, or write "*".', word
            )
        if after_number and _REPEATING.match(self.text, self.tokens[self.index - 1].position):
            raise self.error('these digits may repeat, or be a factor. Write a fraction, or "*".')
        return True

    def is_at_factor(self) -> bool:
        is_start = self.token.kind in ("number", "name") or self.token.text in ("(", "[", "{", "√", "∛")
        return is_start and self.token.text not in self.differentials

    def check_end(self, part: str) -> None:
        """Those who write 1/2k or 2^2n for the OEIS mean 1/(2k) and 2^(2n) as often as not."""
        is_at_factor = self.is_pasted and self.is_at_factor() and not prefix_at(self.tokens, self.index)
        if is_at_factor and not self.text[self.token.position - 1].isspace():
            raise self.error(f'this may be part of the {part}, or a factor. Add parentheses, or "*".')

    def descend(self) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise UnsupportedError(f"the expression is nested past the limit of {MAX_NESTING} levels.")

    def signed(self) -> Expr:
        depth, sign = self.depth, 1
        while text := self.accept("+", "-"):
            sign = -sign if text == "-" else sign
        expr = self.postfix()
        if self.accept("^"):
            exponent = self.enclosed("}") if self.accept("{") else self.signed()
            if self.tokens[self.index - 1].kind == "number" and expr.free_symbols <= _NUMERIC_BASES:
                self.check_end("exponent")
            expr = power(expr, exponent)
        self.depth = depth
        return expr if sign == 1 else -expr

    def postfix(self) -> Expr:
        self.descend()
        expr = self.primary()
        while self.token.text in ("!", "!!"):
            self.descend()
            if self.text.startswith("!!!", self.token.position):
                raise self.error("hpeval has no triple factorial. Write it with pochhammer.")
            result = call("factorial", expr) if self.token.text == "!" else reductions.double_factorial(expr)
            if result is None:
                raise self.error("a double factorial must show its parity, as (2*k)!! and (2*k+1)!! do.")
            expr = result
            self.advance()
        return expr

    def primary(self) -> Expr:
        if self.token.kind == "number":
            if self.is_pasted and _FULL_STOP.match(self.text, self.token.position) and self.is_before_words():
                raise self.error("a sentence seems to end after this number. Give the formula alone.")
            return _number(self.advance().text)
        if binder := prefix_at(self.tokens, self.index):
            return self.prefixed(binder)
        if self.token.kind == "name":
            return self.named()
        if self.token.text == SUBSTITUTION:
            return self.substituted(self.advance())
        if sign := self.accept("√", "∛"):
            radicand = -self.postfix() if self.accept("-") else self.postfix()
            return call("sqrt", radicand) if sign == "√" else radicand ** fmpq(1, 3)
        if self.accept("("):
            return self.enclosed(")")
        if self.accept("|"):
            return call("abs", self.enclosed("|"))
        if self.token.text in CLOSING:
            return self.listed()
        found = "the text ends" if self.token.kind == "end" else f'"{self.token.text}" stands'
        raise self.error(f'{found} where a number, a name or "(" should be.')

    def is_before_words(self) -> bool:
        return any(token.kind == "name" for token in self.tokens[self.index + 1 : self.index + 3])

    def enclosed(self, closing: str) -> Expr:
        expr = self.sum()
        self.expect(closing)
        return expr

    def listed(self) -> Expr:
        before, opening = self.tokens[self.index - 1], self.token
        items = self.arguments(is_list=True)
        is_argument = before.text in (*CLOSING, ",") and self.token.text in (*CLOSING.values(), ",")
        if self.is_pasted and len(items) == 1 and not is_argument:
            raise self.error("these brackets may group, or round down. Write (...) or floor(...).", opening)
        return List(tuple(items))

    def substituted(self, token: Token) -> Expr:
        match self.arguments():
            case [expr, Symbol(name), value] if name in expr.free_symbols and not expr.has_call("diff"):
                return expr.substitute({name: value})
        raise self.error(
            "subs takes a variable of the formula and its value, as in y(x).diff(x).subs(x, 0).", token
        )

    def arguments(self, ranges: bool = False, is_list: bool = False) -> list[Expr]:
        """A bracketed list. With `ranges`, k=0..n, (k, 0, n) and {k, 0, n} each count as three items.

        Several ranges are listed from the outermost: SymPy's, in parentheses, are typed the other way round.
        """
        closing = CLOSING[self.advance().text]
        items: list[Expr] = []
        commas: list[Token] = []
        opening = None  # That of the ranges so far.
        while self.token.text != closing:
            if items:
                if self.token.text != ",":
                    raise self.error(f'expected "," or "{closing}" here.')
                commas.append(self.advance())
            ahead = [token.text for token in self.tokens[self.index : self.index + 3]]
            is_range = ahead[0] in CLOSING and ahead[2:] == [","]
            if (
                ranges
                and is_range
                and (len(items) == 1 or (ahead[0] == opening != "[" and len(items) % 3 == 1))
            ):
                start, opening, found = self.token, ahead[0], self.arguments()
                if len(items) > 1 and len(found) != 3:
                    raise self.error("a range has an index and two bounds.", start)
                place = 1 if opening == "(" else len(items)
                items[place:place] = found
                continue
            items.append(self.sum())
            if ranges and len(items) == 2 and self.accept("="):
                items.append(self.sum())
                self.expect("..")
                items.append(self.sum())
        if is_list:  # The number of a function's arguments shows a decimal comma by itself.
            self.check_commas(commas)
        self.advance()
        return items

    def named(self) -> Expr:
        token = self.advance()
        name, order = token.text, 0
        while self.accept("'"):
            order += 1
        opens = self.token.text in ("(", "[")
        if order:
            at = self.arguments() if opens else []
            if len(at) > 1:
                raise self.error(f"a derivative of {name} takes one argument.{DECIMAL_COMMA}", token)
            return self.derivative(name, order, *at)
        if name in PARI_BINDERS and self.is_at_range():
            return self.range_first(PARI_BINDERS[name][0], token, PARI_BINDERS[name][1])
        if name in self.functions:
            return Call(name, tuple(self.arguments())) if opens else Symbol(name)
        function, place = vocabulary.function_name(name), self.index - 1
        # As in Mathematica's output, a space makes Catalan (1 + Pi) a product.
        is_spaced = self.token.position > token.position + len(name)
        is_reserved = vocabulary.is_reserved(name)
        # So is Re(1 + x), beside a symbol Re.
        is_symbol = not is_reserved and sum(map(str.isalpha, name)) <= 2 and name in self.bare_names
        if function and opens and not (is_symbol or (is_spaced and function in CONSTANTS)):
            return self.function(token, function)
        if name in self.names:
            return Symbol(name)
        if function and is_reserved:
            is_also_parameter = function in vocabulary.ALSO_PARAMETERS
            is_never_symbol = function in vocabulary.FUNCTIONS and not is_also_parameter
            if is_never_symbol or lacks_parentheses(self.tokens, place, is_also_parameter):
                raise self.error(f"{name} needs its argument in parentheses, as in {function}(x).", token)
        if self.token.text == "[":
            return Call(name, tuple(self.arguments()))
        if opens and (complaint := misread_call(self.tokens, place, self.bare_names, self.is_pasted)):
            raise self.error(complaint, token)
        if self.is_pasted and (complaint := misread_name(self.tokens, place, self.bare_names)):
            raise self.error(complaint, token)
        if name in vocabulary.CONSTANT_SPELLINGS:
            self.spellings[name] = vocabulary.CONSTANT_SPELLINGS[name]
        return Symbol(name)

    @cached_property
    def bare_names(self) -> frozenset[str]:
        return frozenset(token.text for token, after in pairwise(self.tokens) if after.text not in ("(", "["))

    def derivative(self, name: str, order: int, at: Expr | None = None) -> Expr:
        if order > MAX_DERIVATIVE_ORDER:
            raise UnsupportedError(f"the order of a derivative is past the limit of {MAX_DERIVATIVE_ORDER}.")
        return Derivative(name, order, at)

    def function(self, token: Token, name: str) -> Expr:
        square_brackets, opening = self.token.text == "[", self.index
        if name in BINDERS and self.is_at_range():
            return self.range_first(name, token)
        args = self.arguments(ranges=name in BINDERS or name == "diff")
        if (
            name in BINDERS
            and len(args) > 4
            and len(args) == 3 * bracketed(self.tokens, opening)[0].count(",") + 1
        ):
            return self.nested(name, args[0], list(map(Range, args[1::3], args[2::3], args[3::3])), token)
        if complaint := other_meaning(token.text, args, square_brackets, self.text):
            raise self.error(complaint, token)
        if token.text == "log" and square_brackets and self.text.startswith("](", self.token.position - 1):
            args += self.arguments()  # Maple's log[2](x).
        if name == "log" and square_brackets:
            args.reverse()  # Mathematica puts the base first.
        if token.text.lower() == "productlog":
            args.reverse()  # And the branch.
        if name == "diff" and len(args) > 2 and len(set(args[1:])) == 1:
            args[2:] = [as_expr(len(args) - 1)]
        if name == "rootof" and len(args) == 2:
            args.insert(1, _only_variable(args[0]))
        forms = vocabulary.forms(name)
        if len(args) not in forms:
            counts = sorted(forms)
            numbers = " or ".join(filter(None, (", ".join(map(str, counts[:-1])), str(counts[-1]))))
            wanted = numbers + (" argument" if counts == [1] else " arguments")
            signatures = " or ".join(forms[count].signature for count in counts)
            is_decimal = name not in BINDERS and self.has_decimal_comma(opening, len(args) - counts[-1])
            hint = DECIMAL_COMMA if is_decimal else ""
            raise self.error(f"{name} takes {wanted}, not {len(args)}. Write {signatures}.{hint}", token)
        expr = self.written_out(Call(name, tuple(args)), forms[len(args)])
        place = 1 if name == "diff" else VARIABLE_PLACES.get(name)
        if place is not None and not isinstance(expr.children[place], Symbol):
            ordinal = "second" if place == 1 else "third"
            raise self.error(f"the {ordinal} argument of {name} must be a variable's name.", token)
        # cot and the reductions repeat their arguments, so that each level of nesting multiplies the tree.
        is_repeated = name == "cot" or (not isinstance(expr, Call) and not forms[len(args)].abbreviates)
        if is_repeated and any(islice(expr.walk(), max(4 * len(self.tokens), _FREE_NODES), None)):
            advice = " Use 1/tan." if name == "cot" else ""
            raise UnsupportedError(f"{name} is nested past the limit of what can be written out.{advice}")
        return self.differentiated(expr, token) if name == "diff" else expr

    def bound(self, name: str, term: Expr, each: Range, token: Token) -> Expr:
        if not isinstance(each.variable, Symbol):
            raise self.error(f"a range of {name} must begin with a variable's name.", token)
        self.descend()
        return self.written_out(call(name, term, *each), vocabulary.forms(name)[4])

    def written_out(self, expr: Call, record: Function) -> Expr:
        """The call, or the formula that takes its place. That of an abbreviation may fail at 0 and at infinity."""
        match expr:
            case Call(name, (_, _, List(), _) | (_, _, _, List())) if name in BINDERS:
                raise InputError(f"a bound of this {name} is a list. Give one number, or oo.")
            case Call("harmonic", (Number(n), s)) if n < 0 or n.q != 1:
                return call("harmonic", n) if s == ONE else call("zeta", s) - call("zeta", s, n + 1)
            case Call("harmonic", (n, Number(s))) if s <= 0 and s.q == 1 and not isinstance(n, Number):
                tails = call("zeta", s, 1), call("zeta", s, n + 1)  # Polynomials, also at a negative n.
                whole, rest = (reductions.reduced(tail) or tail for tail in tails)
                return whole - rest
        if record.abbreviates:
            point = _SPECIAL_POINTS.get(expr.args[-1].substitute(self.spellings)) if record.values else None
            text = record.abbreviates if point is None else record.values.get(point, record.abbreviates)
            return parse(text, vocabulary.INTERNAL).substitute(dict(zip(record.parameters, expr.args)))
        match expr:
            case Call("sum" | "product", (term, Symbol(index), first, last)) if (
                first.as_integer() is not None
            ):
                return call(expr.name, reductions.at_integers(term, index), Symbol(index), first, last)
        formula = reductions.reduced(expr)
        if formula and expr.free_variables - self.spellings.keys():
            return formula
        return reductions.by_amplitude(expr)

    def differentiated(self, expr: Expr, token: Token) -> Expr:
        """diff(y(x), x, 2) as a Derivative. The derivative of anything but an unknown stays a call."""
        assert isinstance(expr, Call)
        function, variable, times = expr.args
        if (order := times.as_integer()) is None or order < 0:
            raise self.error("the order of a derivative must be a whole number.", token)
        match function:
            case _ if order == 0:
                return function
            case Symbol(name) if name in self.functions:
                return self.derivative(name, order, variable)
            case Call(name, (at,)) if name in self.functions and at == variable:
                return self.derivative(name, order, variable)
            case Derivative(name, inner, at) if at in (None, variable):
                return self.derivative(name, inner + order, variable)
        return expr

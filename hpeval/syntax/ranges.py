"""The ranges of sums, products and integrals that come before the term, or several at once.

prefixed = "Sum_" "{" range {"," range} "}" term          the OEIS; the first range is the outermost
range    = k "=" a ".." b  |  k (">" | ">=") a  |  a ("<" | "<=") k ("<" | "<=") b

Sum_{k=a}^{b} term, sum{k=a..b, term} and lim_{n->oo} term are read too.

The term is the product that follows. It goes on past a "+" or "-" only while the index is still to come, or up
to the dx of an integral.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

from hpeval.syntax.binders import is_infinite
from hpeval.syntax.cursor import CLOSING, Cursor
from hpeval.syntax.tokens import Token
from hpeval.syntax.tree import BINDERS, CONSTANTS, INFINITY, ONE, Add, Expr, Mul, Symbol, add, call
from hpeval.syntax.vocabulary import CONSTANT_SPELLINGS, function_name

_FORMS = "a range is written k=a..b, k>=a or a<=k<=b. hpeval takes no other condition on an index."


# PARI's functions of (k = first, last, term), with the last index if it is not typed.
PARI_BINDERS = {
    **dict.fromkeys(("suminf", "sumpos", "sumalt", "sumnum"), ("sum", INFINITY)),
    "prodinf": ("product", INFINITY),
    "intnum": ("integral", None),
}


class Range(NamedTuple):
    variable: Expr
    first: Expr
    last: Expr


def prefix_at(tokens: list[Token], place: int) -> str | None:
    """The binder that begins here with its ranges in braces, as Sum_{k=0..n} does."""
    if tokens[place].kind != "name" or tokens[place + 1].text != "{":
        return None
    if tokens[place].text.lower() in ("lim_", "limit_"):
        return "limit"
    name = function_name(tokens[place].text.removesuffix("_"))
    has_range = tokens[place].text.endswith("_") or any(
        token.text in ("=", ">", ">=") for token in tokens[place + 3 : place + 4]
    )
    return name if name in BINDERS and has_range else None


def has_pasted_range(tokens: list[Token]) -> bool:
    """Whether a range stands before its term, as in Sum_{k=0..n} k and sum(k=0, n, k)."""
    for place, token in enumerate(tokens):
        if token.text == "{" and prefix_at(tokens, place - 1):
            return True
        if token.text == "=" and place >= 3 and tokens[place - 2].text in CLOSING:
            name = tokens[place - 3].text
            if name in PARI_BINDERS or function_name(name) in BINDERS:
                return True
    return False


def _end(name: str, limit: Expr, sign: str) -> Expr:
    """The first k with k > limit or k >= limit, or the last with k < limit or k <= limit."""
    if name == "integral" or is_infinite(limit):
        return limit
    rounded = call("floor", limit) if sign in (">", "<=") else -call("floor", -limit)
    return (limit if all(map(_keeps_integers, limit.walk())) else rounded) + {">": 1, "<": -1}.get(sign, 0)


def _keeps_integers(node: Expr) -> bool:
    if isinstance(node, Symbol):  # An outer index may be called i.
        return node.name == "i" or (node.name not in CONSTANTS and node.name not in CONSTANT_SPELLINGS)
    return isinstance(node, Add | Mul) or node.as_integer() is not None


class RangeParser(Cursor, ABC):
    def __init__(self, text: str, tokens: list[Token]) -> None:
        super().__init__(text, tokens)
        self.differentials: list[str] = []  # Those that end a term which is being read.
        self.indices: dict[str, Token] = {}  # Those that may not also be free.

    @abstractmethod
    def sum(self) -> Expr: ...

    @abstractmethod
    def product(self) -> Expr: ...

    @abstractmethod
    def signed(self) -> Expr: ...

    @abstractmethod
    def bound(self, name: str, term: Expr, each: Range, token: Token) -> Expr:
        """The sum, product or integral over one range."""

    def nested(self, name: str, term: Expr, ranges: list[Range], token: Token) -> Expr:
        """Over all the ranges, of which the first is the outermost."""
        for each in reversed(ranges):
            term = self.bound(name, term, each, token)
        for each in ranges:
            if str(each.variable) not in (each.first + each.last).free_symbols:
                self.indices[str(each.variable)] = token
        return term

    def check_indices(self, expr: Expr) -> None:
        for index in sorted(self.indices.keys() & expr.free_symbols) if self.indices else ():
            raise self.error(
                f"{index} is an index here, but also stands outside its range. Put the term in parentheses, check "
                "the order of the ranges, or use another letter.",
                self.indices[index],
            )
        self.indices.clear()

    def prefixed(self, name: str) -> Expr:
        # A factor has the same effect inside a sum and after it, unless the sum is a divisor or an exponent.
        place = self.index - 1 - (self.tokens[self.index - 1].text == "-")
        is_linear = name != "product" and self.tokens[place].text not in ("/", "^", "√", "∛")
        token, _ = self.advance(), self.advance()
        if name == "limit":
            return self.limit(is_linear)
        ranges = [self.range(name)]
        while self.accept(","):
            if not token.text.endswith("_") and self.is_at_last_item():
                term = self.sum()
                self.expect("}")
                return self.nested(name, term, ranges, token)
            ranges.append(self.range(name))
        if not self.accept("}"):
            raise self.error(_FORMS)
        indices = {str(each.variable) for each in ranges}
        wanted = {f"d{index}" for index in indices if name == "integral"}
        if wanted and wanted & {self.tokens[place].text for place in self.ahead()}:
            term = self.integrand(wanted)
        else:
            term = self.checked_term(name, indices, is_linear)
        for factor in term.factors[1:] if not is_linear else ():
            if factor.has_call(*BINDERS) and indices.isdisjoint(factor.free_symbols):
                raise self.error(f"{factor} may be inside this {name} or after it. Add parentheses.", token)
        return self.nested(name, term, ranges, token)

    def is_at_last_item(self) -> bool:
        """Whether a formula ends the braces from here, and no factor follows them."""
        places = list(self.ahead())
        closing, *after = self.tokens[self.index + len(places) :][:2]
        is_range = any(self.tokens[place].text in ("<", "<=", ">", ">=") for place in places)
        is_followed = any(token.kind in ("name", "number") or token.text == "(" for token in after)
        return closing.text == "}" and not is_range and not is_followed

    def limit(self, is_linear: bool) -> Expr:
        index = self.token
        if not (self.accept(*"nmkjN") and self.accept("-") and self.accept(">")):
            raise self.error("a limit is over the integers. Write lim_{n->oo}.", index)
        end = self.sum()
        self.expect("}")
        self.indices[index.text] = index
        return call("limit", self.checked_term("limit", {index.text}, is_linear), Symbol(index.text), end)

    def checked_term(self, name: str, indices: set[str], is_linear: bool) -> Expr:
        start, term = self.index, self.term(indices)
        if not (is_linear or isinstance(term, Add)) and (sign := self.trailing_sign(start, indices)):
            raise self.error(f"what follows may be inside this {name} or after it. Add parentheses.", sign)
        return term

    def trailing_sign(self, start: int, indices: set[str]) -> Token | None:
        """A "*" or "/" in the term that was read from `start` on, outside brackets and after the last index."""
        depth, sign = 0, None
        for token in reversed(self.tokens[start : self.index]):
            depth += (token.text in CLOSING.values()) - (token.text in CLOSING)
            if token.text in indices:
                return sign
            sign = token if depth == 0 and token.text in ("*", "/") else sign
        return None

    def range(self, name: str) -> Range:
        start, left = self.token, self.sum()
        sign = self.accept("=", ">=", ">", "<=", "<")
        right = self.sum() if sign else left
        if sign == "=" and self.accept(".."):
            found = Range(left, right, self.sum())
        elif sign == "=" and [token.text for token in self.tokens[self.index : self.index + 2]] == ["}", "^"]:
            self.index += 2
            self.expect("{")
            found = Range(left, right, self.sum())
        elif sign in (">=", ">"):
            found = Range(left, _end(name, right, sign), INFINITY)
        elif sign in ("<=", "<") and (upper := self.accept("<=", "<")):
            found = Range(right, _end(name, left, sign.replace("<", ">")), _end(name, self.sum(), upper))
        else:
            raise self.error(_FORMS, start)
        if not isinstance(found.variable, Symbol):
            raise self.error(_FORMS, start)
        return found

    def ahead(self) -> Iterator[int]:
        """The places up to the end of this bracket, argument or side of an equation."""
        depth = 0
        for place in range(self.index, len(self.tokens)):
            word = self.tokens[place].text
            depth += (word in CLOSING) - (word in CLOSING.values())
            if depth < 0 or (depth == 0 and word in (",", "=", "..")):
                return
            yield place

    def term(self, indices: set[str]) -> Expr:
        terms, reach = [self.product()], 0
        for place in self.ahead():
            word = self.tokens[place].text
            if function_name(word.removesuffix("_")) in BINDERS or word in self.differentials:
                break
            reach = place if word in indices else reach
        while self.index < reach and (sign := self.accept("+", "-")):
            terms.append(self.product() if sign == "+" else -self.product())
        if len(terms) > 1 and self.token.text in ("+", "-"):
            raise self.error("the term may end here or go on. Put it in parentheses.")
        return add(*terms)

    def integrand(self, wanted: set[str]) -> Expr:
        """The term up to its differentials, and the divisors after them, as in x dx/(1+x)."""
        self.differentials += wanted
        term = ONE if self.token.text in wanted else self.sum()
        del self.differentials[-len(wanted) :]
        while wanted:
            self.accept("*")
            if not (found := self.accept(*wanted)):
                raise self.error(f'expected "{min(wanted)}" here.')
            wanted = wanted - {found}
        while not isinstance(term, Add) and self.accept("/"):
            term /= self.signed()
        return term

    def is_at_range(self) -> bool:
        opening, *others = self.tokens[self.index : self.index + 3]
        return (
            opening.text in CLOSING and len(others) == 2 and (others[0].kind, others[1].text) == ("name", "=")
        )

    def range_first(self, name: str, token: Token, last: Expr | None = None) -> Expr:
        """PARI's sum(k=0, n, term), and sum(k=0..n, term). If `last` is given, it is not typed."""
        closing = CLOSING[self.advance().text]
        index, _ = self.advance(), self.advance()
        first = self.sum()
        example = f"{token.text}(k=0, {'n, ' * (last is None)}term)"
        if last is None:
            if not self.accept(",", ".."):
                raise self.error(f"write {example}.", token)
            last = self.sum()
        self.expect(",")
        term = self.sum()
        if not self.accept(closing):
            raise self.error(f'expected "{closing}" here, as in {example}.')
        return self.bound(name, term, Range(Symbol(index.text), first, last), token)

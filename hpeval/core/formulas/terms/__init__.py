"""Hypergeometric terms: a canonical form, the reading of expressions into it, and its printing.

`symbolic` has a wider normal form, which is not canonical. Both read by `reading` and print by `layout`, but their
values differ. Here Gauss's multiplication formula and Euler's reflection formula reduce every gamma to rising
factorials of primitive linear forms, and (2n)! - 4^n n! (1/2)_n is 0. A proof that a sum has no closed form rests on
that. It needs integer variables whose signs are known, and a field that grows by a symbol for each constant. `symbolic`
also has continuous variables, works in a field that is fixed beforehand, and keeps gamma(2n + 1) whole.
"""

from hpeval.core.formulas.layout import expanded, factored
from hpeval.core.formulas.terms.form import Form, Kernel
from hpeval.core.formulas.terms.printer import to_formula
from hpeval.core.formulas.terms.reader import Reader, value_at
from hpeval.core.formulas.terms.region import Region

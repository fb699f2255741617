"""Sums of hypergeometric terms: Gosper, Zeilberger, Petkovsek, and closed forms of recurrences."""

from hpeval.core.summation.closed_form import solve_recurrence
from hpeval.core.summation.factors import dalembertian_solutions, left_factors, right_factors
from hpeval.core.summation.gosper import gosper, gosper_form, parametrised_gosper
from hpeval.core.summation.petkovsek import hypergeometric_solutions
from hpeval.core.summation.result import Result
from hpeval.core.summation.series import telescoped_value
from hpeval.core.summation.sums import summation
from hpeval.core.summation.zeilberger import zeilberger

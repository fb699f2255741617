"""Solutions and factors of a linear recurrence, q-recurrence or differential equation, and Groebner bases."""

from hpeval.core.solving.indicial import indicial_polynomial
from hpeval.core.solving.polynomial import parametrised_polynomial_solutions
from hpeval.core.solving.rational import parametrised_solutions
from hpeval.core.solving.series import series_solutions

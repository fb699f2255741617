"""Creative telescoping for d-finite terms: sums, integrals and q-sums, with their boundary terms."""

from hpeval.core.telescoping.definite import definite_integral, definite_sum
from hpeval.core.telescoping.equations import derivative_of, equation_of

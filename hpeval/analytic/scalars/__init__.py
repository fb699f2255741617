"""Constants that are exact and have balls too, so that a coefficient which cancels is known to be zero.

`forms` is their arithmetic. `decisions` has signs, zero tests and the principal logarithm and power, which need those.
`formulas` reads them from the grammar, and `series` has the coefficients of the classical series. The tails of sums and
the asymptotics of sequences are written in them. Integrals use the core's constants instead, since their differential
equations need coefficients in a field.
"""

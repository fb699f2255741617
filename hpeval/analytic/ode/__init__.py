"""Solutions of linear differential equations, continued along a path with proven error bounds.

`equation`, `exponents` and `path` decide what to expand and where. `series`, `bounds`, `direct` and `split`
sum one local series. `steps` and `solution` turn those sums into tasks, and chain them.
"""

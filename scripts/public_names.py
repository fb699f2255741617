"""What is public, by module. The site's reference shows it, and tests/test_docstrings.py asks each for an example."""

from importlib import import_module

import hpeval.core

NAMES = {
    "hpeval": hpeval.__all__,
    "hpeval.api.function": ["Function"],
    "hpeval.api.definite": ["solution_of"],
    "hpeval.core": hpeval.core.__all__,
    "hpeval.core.ideals": ["Ideal", "diagonal", "module_basis", "uncouple"],
    "hpeval.core.proving": ["prove"],
    "hpeval.core.solving": [
        "indicial_polynomial", "parametrised_polynomial_solutions", "parametrised_solutions", "series_solutions",
    ],
    "hpeval.core.solving.systems": ["system_solutions"],
    "hpeval.core.summation": [
        "dalembertian_solutions", "definite_integral", "definite_sum", "gosper", "gosper_form",
        "hypergeometric_solutions", "left_factors", "parametrised_gosper", "right_factors", "solve_recurrence",
        "summation", "zeilberger",
    ],
    "hpeval.bigint.flint": ["floor_divide", "inverse_square_root"],
    "hpeval.bigint.product": ["multiply", "sums_of_products", "use_threads"],
}  # fmt: skip


def public_objects() -> dict[object, str]:
    """Each function and class, with the first module that offers it."""
    found: dict[object, str] = {}
    for module, names in NAMES.items():
        for name in names:
            found.setdefault(getattr(import_module(module), name), module)
    return found

"""The exact operator algebra, on FLINT polynomials."""

from hpeval.core.algebra import OreAlgebra
from hpeval.core.generator import Generator
from hpeval.core.operator import Operator

__all__ = ["Generator", "Operator", "OreAlgebra"]

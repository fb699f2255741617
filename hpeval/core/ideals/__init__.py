"""Left ideals and modules of Ore algebras with several generators."""

from hpeval.core.ideals.annihilators import annihilator, diagonal
from hpeval.core.ideals.ideal import Ideal
from hpeval.core.ideals.modules import module_basis, uncouple

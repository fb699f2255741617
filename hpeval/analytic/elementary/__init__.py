"""The elementary functions and the arithmetic-geometric mean, on mpmath's branches."""

from hpeval.analytic.elementary import agm, exponential, inverse, powers
from hpeval.analytic.handlers import Handler

HANDLERS: dict[str, Handler] = {
    **exponential.HANDLERS,
    **inverse.HANDLERS,
    "power": powers.power,
    "agm": agm.agm,
}

"""The special functions of the grammar, and the sums that need analytic continuation."""

from hpeval.analytic.handlers import Handler

HANDLERS: dict[str, Handler] = {}

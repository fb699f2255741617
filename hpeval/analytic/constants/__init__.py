"""Euler's constant, and the gamma, harmonic and zeta functions."""

from hpeval.analytic.constants import euler, gamma, zeta
from hpeval.analytic.handlers import Handler

HANDLERS: dict[str, Handler] = {
    "brent_mcmillan": euler.brent_mcmillan,
    "sweeney": euler.sweeney,
    "gamma": gamma.gamma,
    "harmonic": gamma.harmonic,
    "zeta": zeta.zeta,
}

"""Even sequences: their weights and convolution estimates, and the cosine basis."""

from .estimates import alpha, decay, nu, psi, psi_from, psi_row, psis, sup_factor, two_sided
from .interface import COSINES, Basis
from .jets import Norm, is_odd, jet, symbol
from .laplacian import Kappa, kappa_of
from .shortening import Extent, rounded_in_X, shortened
from .tails import spread

__all__ = [
    "COSINES",
    "Basis",
    "Extent",
    "Kappa",
    "Norm",
    "alpha",
    "decay",
    "is_odd",
    "jet",
    "kappa_of",
    "nu",
    "psi",
    "psi_from",
    "psi_row",
    "psis",
    "rounded_in_X",
    "shortened",
    "spread",
    "sup_factor",
    "symbol",
    "two_sided",
]

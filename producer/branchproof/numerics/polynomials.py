"""Polynomials in floats."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np
from scipy.sparse import csr_array

from .arrays import Array

#: The coefficient of each monomial, which is given by the exponents of all the variables.
Terms = Mapping[tuple[int, ...], np.longdouble]
#: From the first polynomial, the second is taken so many times.
Elimination = tuple[int, int, float]
#: Terms are eliminated if what is left of some polynomial is smaller by this factor.
CANCELLING = 2e-2


def extended(number: Fraction) -> np.longdouble:
    """A rational in extended precision."""
    head = float(number)
    return np.longdouble(head) + np.longdouble(float(number - Fraction(head)))


class Family:
    """Polynomials in the same variables, evaluated together."""

    def __init__(self, polynomials: Sequence[Terms], variables: int) -> None:
        monomials = sorted({powers for polynomial in polynomials for powers in polynomial})
        self.powers = np.array(monomials, int).reshape(len(monomials), variables)
        self.coefficients = np.zeros((len(polynomials), len(monomials)), np.longdouble)
        column = {powers: k for k, powers in enumerate(monomials)}
        for row, polynomial in zip(self.coefficients, polynomials, strict=True):
            for powers, c in polynomial.items():
                row[column[powers]] = c
        #: Each product of variables that is needed, as an earlier one and one more variable.
        self._steps: list[tuple[int, int]] = []
        places: dict[tuple[int, ...], int] = {(): 0}
        words = [tuple(np.repeat(np.arange(variables), row).tolist()) for row in self.powers]
        for prefix in (word[:k] for word in words for k in range(1, len(word) + 1)):
            if prefix not in places:
                places[prefix] = len(places)
                self._steps.append((places[prefix[:-1]], prefix[-1]))
        by_product = np.zeros((len(polynomials), len(places)), np.longdouble)
        by_product[:, [places[word] for word in words]] = self.coefficients
        self._dense = by_product.astype(float)
        #: BLAS has no extended precision, so there the zeros are worth skipping.
        self._sparse = csr_array(by_product)

    def eliminations(self) -> list[Elimination]:
        """Steps that take out the large terms that polynomials have in common, if any."""
        rest, steps = self.coefficients.astype(float), []
        sizes = np.abs(rest).max(axis=1, initial=0)
        left = np.flatnonzero(sizes)
        while len(left) > 1 and rest[left].any():
            first, column = np.unravel_index(np.abs(rest[left]).argmax(), rest[left].shape)
            pivot, left = int(left[first]), np.delete(left, first)
            for row in map(int, left[rest[left, column] != 0]):
                steps.append((row, pivot, float(rest[row, column] / rest[pivot, column])))
                rest[row] -= steps[-1][2] * rest[pivot]
        return steps if (np.abs(rest).max(axis=1, initial=0) < CANCELLING * sizes).any() else []

    def __call__(self, x: Array) -> Array:
        """The values, for x of shape (..., variables, points)."""
        variables = x.swapaxes(0, -2)
        products = np.empty((len(self._steps) + 1, *variables.shape[1:]), x.dtype)
        products[0] = 1
        for k, (earlier, variable) in enumerate(self._steps, 1):
            np.multiply(products[earlier], variables[variable], products[k])
        matrix = self._sparse if x.dtype.itemsize > 8 and x.dtype.kind == "f" else self._dense
        values = matrix @ products.reshape(len(products), -1)
        out: Array = values.reshape(len(values), *variables.shape[1:]).swapaxes(0, -2)
        return out

    def depends_on(self, variables: Array) -> Array:
        """Whether each polynomial holds any of the marked variables."""
        return np.asarray(self.coefficients[:, self.powers[:, variables].any(axis=1)].any(axis=1))

    def degree(self, degrees: Array) -> int:
        """The largest degree of a monomial, given the degree of each variable."""
        return int((self.powers @ degrees).max(initial=0))

    def growth(self, size: Array, change: Array) -> Array:
        """|P|(size + change) − |P|(size), without cancellation, for each column of `change`."""
        size = np.maximum(size, 1e-30)[:, None]
        terms = np.exp(self.powers @ np.log(size + change))
        terms *= -np.expm1(-self.powers @ np.log1p(change / size))
        out: Array = np.abs(self.coefficients).astype(float) @ terms
        return out

    def majorant(self, size: Array) -> Array:
        """|P|(size)."""
        out: Array = np.abs(self.coefficients).astype(float) @ (size**self.powers).prod(axis=1)
        return out

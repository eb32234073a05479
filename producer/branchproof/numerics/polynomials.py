"""Polynomials in floats."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np
from scipy.sparse import csr_array

from .arrays import Array

#: The coefficient of each monomial, which is given by the exponents of all the variables.
Terms = Mapping[tuple[int, ...], np.longdouble]
#: Terms are shared if what is left of some polynomial is smaller by this factor.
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
        self._columns = [places[word] for word in words]
        by_product[:, self._columns] = self.coefficients
        self._dense = by_product.astype(float)
        #: BLAS has no extended precision, so there the zeros are worth skipping.
        self._sparse = csr_array(by_product)
        self._shares: Array | None = None

    def share_large_terms(self) -> None:
        """Sum once the large terms that several polynomials have in common, if there are any.

        Their rounding errors then cancel as the terms do, which a fast reaction needs.
        """
        rest = self._sparse.toarray()
        sizes, shares = np.abs(rest).max(axis=1), np.eye(len(rest), dtype=np.longdouble)
        left = np.flatnonzero(sizes)
        while len(left) > 1:
            row, column = np.unravel_index(np.abs(rest[left]).argmax(), rest[left].shape)
            pivot, left = left[row], np.delete(left, row)
            if rest[pivot, column]:
                shares[left, pivot] = rest[left, column] / rest[pivot, column]
                rest[left] -= np.outer(shares[left, pivot], rest[pivot])
        if (np.abs(rest).max(axis=1) < CANCELLING * sizes).any():
            self._dense, self._sparse, self._shares = rest.astype(float), csr_array(rest), shares

    @property
    def unshared(self) -> Array:
        """The coefficients that are left of each polynomial, once large terms are shared."""
        return self._dense[:, self._columns]

    def __call__(self, x: Array) -> Array:
        """The values, for x of shape (..., variables, points)."""
        variables = x.swapaxes(0, -2)
        products = np.empty((len(self._steps) + 1, *variables.shape[1:]), x.dtype)
        products[0] = 1
        for k, (earlier, variable) in enumerate(self._steps, 1):
            np.multiply(products[earlier], variables[variable], products[k])
        matrix = self._sparse if x.dtype.itemsize > 8 and x.dtype.kind == "f" else self._dense
        values = matrix @ products.reshape(len(products), -1)
        if self._shares is not None:
            values = self._shares.astype(x.dtype) @ values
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

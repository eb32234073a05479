"""The four systems of theory.md in floats, straight from their definitions.

A point is an array [unknown, mode], in which a scalar uses mode 0 alone. Equations are evaluated on
a grid and projected on the cosines; derivatives are taken by a complex step.
"""

from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

SCALARS = {"state": 0, "plain": 1, "window": 2, "crossing": 2}


@dataclass(frozen=True)
class Problem:
    equations: dict[str, str]  # by component
    parameters: dict[str, str] = field(default_factory=dict)
    free: str = "lam"
    length: str = "1"
    pi: bool = False
    degree: int = 3  # at least the degree in the components

    def kappa(self, modes):
        return (np.arange(modes) * (1 if self.pi else np.pi) / float(Fraction(self.length))) ** 2

    def pointwise(self, lam, values, laps):
        names = {name: float(Fraction(x)) for name, x in self.parameters.items()}
        names = {self.free: lam, **names, **dict(zip(self.equations, values))}
        names |= {f"lap_{name}": x for name, x in zip(self.equations, laps)}
        texts = [
            text.replace("^", "**").replace("lap(", "(lap_") for text in self.equations.values()
        ]
        return np.array([eval(text, {}, names) + 0 * values[0] for text in texts])

    def f(self, lam, u):
        """The equations' modes, for u[component, ..., mode]."""
        modes = u.shape[-1]
        points = (self.degree + 1) * modes // 2 + 1
        cos = np.cos(np.outer(np.arange(modes), (np.arange(points) + 0.5) * np.pi / points))
        waves = cos * np.where(np.arange(modes), 2, 1)[:, None]
        return self.pointwise(lam, u @ waves, -(u * self.kappa(modes)) @ waves) @ cos.T / points

    def diffusion(self, lam):
        zero = np.zeros((len(self.equations),) * 2)
        return self.pointwise(lam, zero, np.eye(len(zero))) - self.pointwise(lam, zero, zero)

    def quotient(self, lam, u, a, v):
        """(f(u + a v) − f(u))/a, which is a polynomial in a, and so is interpolated."""
        nodes = [(-1) ** k * (1 + k // 2) / 2 for k in range(self.degree)]
        total, base = 0, self.f(lam, u)
        for t in nodes:
            weight = np.prod([(a - x) / (t - x) for x in nodes if x != t], axis=0)
            total = total + weight * (self.f(lam, u + t * v) - base) / t
        return total


@dataclass(frozen=True)
class System:
    problem: Problem
    kind: str
    parent: tuple = ()
    pivot: tuple = ()
    forcing: tuple = ()

    @property
    def scalars(self):
        return SCALARS[self.kind]

    @property
    def sets(self):
        return [(0, 0)] * self.scalars + [*self.parent] + [(0, 1)] * len(self.problem.equations)

    def places(self, modes):
        """The coordinates below `modes`, in the order of format.md."""

        def has(x, n):
            return x is not None and ((n - x[0]) % x[1] == 0 if x[1] else n == 0)

        return [(i, n) for i, x in enumerate(self.sets) for n in range(modes) if has(x, n)]

    def F(self, U, centre, tau):
        """F_s(U), in the shape of U[unknown, ..., mode]. `tau` matters on a plain segment only."""
        problem, size = self.problem, len(self.problem.equations)
        out, V = np.zeros_like(U), np.moveaxis(np.moveaxis(U, 0, -2) - centre, -2, 0)
        lam = U[0, ..., :1] if self.scalars else 0.0
        u = U[self.scalars : self.scalars + size]
        out[self.scalars : self.scalars + size] = problem.f(lam, u)
        if self.kind == "plain":
            out[0, ..., 0] = np.einsum("i...n,in->...", V, tau)
        if self.scalars == 2:
            crossing = self.kind == "crossing"
            out[0, ..., 0] = V[int(crossing), ..., 0]
            out[1, ..., 0] = V[2 + size + self.pivot[0], ..., self.pivot[1]]
            out[-size:] = problem.quotient(lam, u, U[1, ..., :1] * crossing, U[-size:])
        if self.kind == "window":
            out[2 + size + self.forcing[0], ..., self.forcing[1]] += U[1, ..., 0]
        return out

    def DF(self, U, tau):
        """The derivative, on the coordinates that U has room for."""
        rows, columns = np.array(self.places(U.shape[1])).T
        moved = np.repeat(U[:, None, :], len(rows), axis=1).astype(complex)
        moved[rows, np.arange(len(rows)), columns] += 1e-30j
        return self.F(moved, U, tau).imag[rows, :, columns] / 1e-30

    def solve(self, guess, tau=None):
        """Newton's method for F = 0, with the constraints taken relative to the guess."""
        U, where = guess.copy(), tuple(np.array(self.places(guess.shape[1])).T)
        for _ in range(12):
            U[where] -= np.linalg.solve(self.DF(U, tau), self.F(U, guess, tau)[where])
        return U

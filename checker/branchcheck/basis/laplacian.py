"""The numbers κ_n = (nπ/L)² of the second derivative, and their rational neighbours (Lemma 26)."""

from dataclasses import dataclass

from flint import arb, fmpq

from ..arithmetic import Series, Vector
from ..reading import Model


@dataclass(frozen=True)
class Kappa:
    first: arb  # κ_1
    rational: fmpq  # κ̃_1
    delta: arb  # |κ̃_1 − κ_1| ≤ δ κ_1

    def of_modes(self, modes: range) -> Vector:
        """κ_n."""
        return Vector(self.first * (n * n) for n in modes)

    def times(self, x: Series) -> Series:
        """The sequence κ̃_n x_n."""
        if x.is_zero():
            return x
        return x.scaled([n * n for n in range(x.modes)], self.rational)


def kappa_of(model: Model) -> Kappa:
    """From version 2 on the equations are in θ, and hold π/L themselves."""
    if model.version > 1:
        return Kappa(arb(1), rational=fmpq(1), delta=arb(0))
    plain = model.plain_length()
    if plain is None:
        raise ValueError("the length of version 1 is not plain")
    length, pi = plain
    if pi:  # then κ_1 is rational itself
        exact = 1 / length**2
        return Kappa(arb(exact), rational=exact, delta=arb(0))
    first = (arb.pi() / length) ** 2
    return Kappa(first, rational=first.mid().fmpq(), delta=first.rad() / first)

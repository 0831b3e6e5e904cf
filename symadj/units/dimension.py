"""This module holds physical dimensions.

The angle is tracked for display, but is a plain number in checks.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

_NAMES = {1: "a length", 2: "an area", 3: "a volume"}


@dataclass(frozen=True)
class Dimension:
    """A dimension holds the powers of the SI base units and, apart from them, the power of the angle."""

    powers: tuple[tuple[str, Fraction], ...] = ()  # of the SI base units, sorted
    angle: Fraction = Fraction(0)

    @cached_property
    def _hash(self) -> int:
        return hash((self.powers, self.angle))

    def __hash__(self) -> int:
        """Return the cached hash, since fractions are slow to hash."""
        return self._hash

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Pickle the dimension without its cached hash, which differs from process to process."""
        return Dimension, (self.powers, self.angle)

    @staticmethod
    def of(**powers: int | Fraction) -> Dimension:
        """Return the dimension with these powers of SI base units, as in `Dimension.of(m=1, s=-2)`."""
        return Dimension(tuple(sorted((base, Fraction(power)) for base, power in powers.items() if power)))

    def __mul__(self, other: Dimension) -> Dimension:
        if other is PLAIN or self is PLAIN:
            return other if self is PLAIN else self
        powers = dict(self.powers)
        for base, power in other.powers:
            powers[base] = powers.get(base, Fraction(0)) + power
        return Dimension(Dimension.of(**powers).powers, self.angle + other.angle)

    def __pow__(self, exponent: int | Fraction) -> Dimension:
        if self is PLAIN or not exponent:
            return PLAIN
        return Dimension(tuple((base, p * exponent) for base, p in self.powers), self.angle * exponent)

    def __truediv__(self, other: Dimension) -> Dimension:
        return self * other**-1

    def matches(self, other: Dimension) -> bool:
        """Tell whether two dimensions are the same, if angles count as plain numbers."""
        return self.powers == other.powers

    @property
    def is_angle(self) -> bool:
        return not self.powers and self.angle == 1

    @property
    def length_power(self) -> Fraction:
        return dict(self.powers).get("m", Fraction(0))

    def __str__(self) -> str:
        if not self.powers:
            return "an angle" if self.is_angle else "a plain number"
        if len(self.powers) == 1 and self.length_power in _NAMES:
            return _NAMES[int(self.length_power)]
        return "a quantity in " + " ".join(base if p == 1 else f"{base}^{p}" for base, p in self.powers)


PLAIN = Dimension()
ANGLE = Dimension(angle=Fraction(1))
LENGTH = Dimension.of(m=1)
TEMPERATURE = Dimension.of(K=1)

"""Sums of angles times Boolean functions, in exact fixed-point arithmetic."""

from __future__ import annotations

import math
from collections.abc import Mapping

from .booleans import Booleans, Polynomial, polynomial

PI = 1 << 44
UNIT = math.pi / PI
GRID = PI >> 24  # an angle within _NOISE units of a multiple of this is that multiple
_NOISE = 256


def centred(angle: int, period: int = 2 * PI) -> int:
    """Return the remainder that is nearest to zero."""
    return (angle + period // 2) % period - period // 2


class Angles:
    """Adds angles, and keeps count of the noise that it rounds away, in ``error``."""

    def __init__(self, booleans: Booleans) -> None:
        self.booleans, self.error = booleans, 0.0

    def add(self, table: dict[int, int], key: int, angle: int) -> None:
        """Add an angle to a table that holds no zeros."""
        angle += table.pop(key, 0)
        if angle % GRID and abs(noise := centred(angle, GRID)) <= _NOISE:
            angle -= noise
            self.error += abs(noise) * UNIT
        if angle := angle % (2 * PI):
            table[key] = angle

    def _pay(self, table: dict[int, int], function: Polynomial, factor: int, angle: int) -> None:
        """Add ``angle * factor * function`` by monomials, from ``a ^ b = a + b - 2ab``."""
        own: dict[int, int] = {}
        for monomial in function:
            monomial |= factor
            earlier = [item for item in own.items() if item[1] != PI] if angle % PI else []
            for other, coefficient in earlier:
                own[other | monomial] = (own.get(other | monomial, 0) - 2 * coefficient) % (2 * PI)
            own[monomial] = (own.get(monomial, 0) + angle) % (2 * PI)
            self.booleans.spend(len(own) + 1)
        for monomial, coefficient in own.items():
            self.add(table, monomial, coefficient)

    def expanded(self, terms: Mapping[int, int], period: int) -> dict[int, int]:
        """Return angles on forms as angles on monomials.

        Atoms are opened, latest first, until they occur only with multiples of ``period``.
        """
        table: dict[int, int] = {}
        for form, angle in terms.items():
            self._pay(table, polynomial(form), 0, angle)
        atoms = self.booleans.atoms
        while top := max((m & atoms for m, angle in table.items() if angle % period), default=0):
            atom = top.bit_length() - 1
            self.booleans.spend(len(table) // 2)
            for monomial in [m for m, angle in table.items() if m >> atom & 1 and angle % period]:
                definition = self.booleans.definitions[atom]
                self._pay(table, definition, monomial ^ 1 << atom, table.pop(monomial))
        return table


def value_at(terms: Mapping[int, int], point: int) -> int:
    """Return the sum of the angles of the forms that are one at a point."""
    return sum(angle for form, angle in terms.items() if (form & point).bit_count() & 1)

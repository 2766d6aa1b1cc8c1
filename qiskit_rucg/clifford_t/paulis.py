"""Pauli strings as integers, and the two ways in which Clifford gates move them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from ..algebra import gf2
from ..algebra.angles import Angle

Pauli: TypeAlias = tuple[int, int, int]
"""``(x, z, k)`` is ``i**k X**x Z**z``."""


class Rotation(NamedTuple):
    """``exp(-i angle P / 2)``, where ``P`` has X on the bits of ``x``, Z on ``z``, Y on both."""

    x: int
    z: int
    angle: Angle

    def pauli(self) -> Pauli:
        """Return ``P``."""
        return self.x, self.z, (self.x & self.z).bit_count()

    def anticommutes(self, other: Rotation) -> bool:
        """Say whether the two strings anticommute."""
        return bool((self.x & other.z ^ self.z & other.x).bit_count() & 1)


def product(a: Pauli, b: Pauli, k: int = 0) -> Pauli:
    """Return ``i**k a b``."""
    return a[0] ^ b[0], a[1] ^ b[1], (a[2] + b[2] + k + 2 * (a[1] & b[0]).bit_count()) & 3


def about(pauli: Pauli, angle: Angle) -> Rotation:
    """Return the rotation about a Hermitian string, whose sign goes into the angle."""
    x, z, k = pauli
    return Rotation(x, z, -angle if (k - (x & z).bit_count()) & 2 else angle)


class Frame:
    """A Clifford circuit ``C``, as ``C† X C`` and ``C† Z C`` for each wire."""

    def __init__(self, size: int) -> None:
        self.xs: list[Pauli] = [(1 << wire, 0, 0) for wire in range(size)]
        self.zs: list[Pauli] = [(0, 1 << wire, 0) for wire in range(size)]

    def apply(self, name: str, wires: tuple[int, ...]) -> None:
        """Append a gate to ``C``."""
        xs, zs, a, b = self.xs, self.zs, wires[0], wires[-1]
        if name == "cx":
            xs[a], zs[b] = product(xs[a], xs[b]), product(zs[a], zs[b])
        elif name == "h":
            xs[a], zs[a] = zs[a], xs[a]
        elif name == "swap":
            xs[a], xs[b], zs[a], zs[b] = xs[b], xs[a], zs[b], zs[a]
        elif name in ("s", "sdg"):
            xs[a] = product(xs[a], zs[a], 3 if name == "s" else 1)
        else:
            rows = zs if name == "x" else xs
            rows[a] = product(rows[a], (0, 0, 2))


class Table:
    """Many strings that gates push forward, ``P`` to ``G P G†``, all in one step.

    Bit ``i`` of ``xs[wire]``, ``zs[wire]`` and ``signs`` belongs to string ``i``.
    """

    def __init__(self, rotations: Iterable[Rotation] = ()) -> None:
        self.xs: defaultdict[int, int] = defaultdict(int)
        self.zs: defaultdict[int, int] = defaultdict(int)
        self.signs = 0
        for i, (x, z, _) in enumerate(rotations):
            for columns, mask in ((self.xs, x), (self.zs, z)):
                for wire in gf2.bits(mask):
                    columns[wire] |= 1 << i

    def apply(self, name: str, wires: tuple[int, ...]) -> None:
        """Push every string through a gate."""
        xs, zs, a, b = self.xs, self.zs, wires[0], wires[-1]
        if name == "cx":
            self.signs ^= xs[a] & zs[b] & ~(xs[b] ^ zs[a])
            xs[b] ^= xs[a]
            zs[a] ^= zs[b]
        elif name == "h":
            self.signs ^= xs[a] & zs[a]
            xs[a], zs[a] = zs[a], xs[a]
        elif name == "swap":
            xs[a], xs[b], zs[a], zs[b] = xs[b], xs[a], zs[b], zs[a]
        elif name in ("s", "sdg"):
            self.signs ^= xs[a] & (zs[a] if name == "s" else ~zs[a])
            zs[a] ^= xs[a]
        else:
            self.signs ^= zs[a] if name == "x" else xs[a]

    def anticommuting(self, rotation: Rotation) -> int:
        """Return the strings that anticommute with a rotation's."""
        found = 0
        for columns, mask in ((self.zs, rotation.x), (self.xs, rotation.z)):
            for wire in gf2.bits(mask):
                found ^= columns[wire]
        return found


class Span:
    """Vectors over GF(2), added one at a time, each with a tag."""

    def __init__(self) -> None:
        self._pivots: dict[int, tuple[int, int]] = {}

    def add(self, vector: int, tag: int = 0) -> int | None:
        """Return the sum of the tags that give the vector; if none do, keep it."""
        pivots, tags = self._pivots, 0
        while vector:
            found = pivots.get(vector.bit_length())
            if found is None:
                pivots[vector.bit_length()] = vector, tags ^ tag
                return None
            vector ^= found[0]
            tags ^= found[1]
        return tags

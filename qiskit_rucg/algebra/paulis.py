"""Pauli strings as integers, and the two ways in which Clifford gates move them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from . import gf2
from .angles import Angle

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


def product(a: Pauli, b: Pauli, k: int = 0) -> Pauli:
    """Return ``i**k a b``."""
    return a[0] ^ b[0], a[1] ^ b[1], (a[2] + b[2] + k + 2 * (a[1] & b[0]).bit_count()) & 3


def about(pauli: Pauli, angle: Angle) -> Rotation:
    """Return the rotation about a Hermitian string, whose sign goes into the angle."""
    x, z, k = pauli
    return Rotation(x, z, -angle if (k - (x & z).bit_count()) & 2 else angle)


class Frame:
    """A Clifford circuit ``C``, as ``C† X C`` and ``C† Z C`` for each wire.

    Bit ``i`` of a string is the ``i``-th of the wires. Higher bits of its ``x`` are carried along.
    """

    def __init__(self, wires: Sequence[int]) -> None:
        self.xs: dict[int, Pauli] = {wire: (1 << i, 0, 0) for i, wire in enumerate(wires)}
        self.zs: dict[int, Pauli] = {wire: (0, 1 << i, 0) for i, wire in enumerate(wires)}

    def apply(self, name: str, wires: tuple[int, ...]) -> None:
        """Append a gate to ``C``."""
        xs, zs, a = self.xs, self.zs, wires[0]
        if name == "cx":  # two products, written out since most gates come here
            b = wires[1]
            (x, z, k), (u, v, turns) = xs[a], xs[b]
            xs[a] = x ^ u, z ^ v, (k + turns + 2 * (z & u).bit_count()) & 3
            (x, z, k), (u, v, turns) = zs[a], zs[b]
            zs[b] = x ^ u, z ^ v, (k + turns + 2 * (z & u).bit_count()) & 3
        elif name == "h":
            xs[a], zs[a] = zs[a], xs[a]
        elif name == "swap":
            b = wires[1]
            xs[a], xs[b], zs[a], zs[b] = xs[b], xs[a], zs[b], zs[a]
        elif name in ("s", "sdg"):
            xs[a] = product(xs[a], zs[a], 3 if name == "s" else 1)
        else:
            rows = zs if name == "x" else xs
            x, z, k = rows[a]
            rows[a] = x, z, k ^ 2


class Table:
    """Many strings that gates push forward, ``P`` to ``G P G†``, all in one step.

    Bit ``i`` of ``xs[wire]``, ``zs[wire]`` and ``signs`` belongs to string ``i``.
    """

    def __init__(self, rotations: Iterable[Rotation], size: int) -> None:
        columns = gf2.transposed([z << size | x for x, z, _ in rotations], 2 * size)
        self.xs, self.zs, self.signs = columns[:size], columns[size:], 0

    def cx(self, a: int, b: int) -> None:
        """Push every string through a CX."""
        xs, zs = self.xs, self.zs
        self.signs ^= xs[a] & zs[b] & ~(xs[b] ^ zs[a])
        xs[b] ^= xs[a]
        zs[a] ^= zs[b]

    def h(self, wire: int) -> None:
        """Push every string through an H."""
        self.signs ^= self.xs[wire] & self.zs[wire]
        self.xs[wire], self.zs[wire] = self.zs[wire], self.xs[wire]

    def sdg(self, wire: int) -> None:
        """Push every string through the inverse of an S."""
        self.signs ^= self.xs[wire] & ~self.zs[wire]
        self.zs[wire] ^= self.xs[wire]


def clashes_of(rotations: Sequence[Rotation], size: int) -> list[int]:
    """Return for each rotation those that anticommute with it, a bit each."""
    table = Table(rotations, size)
    columns, found = [0, *table.zs, *table.xs], []
    for x, z, _ in rotations:
        left, others = z << size | x, 0
        while left:
            top = left.bit_length()
            others ^= columns[top]
            left ^= 1 << top - 1
        found.append(others)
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


def all_commute(x: np.ndarray, z: np.ndarray) -> bool:
    """Say whether the strings, given by their symplectic bits a row each, commute pairwise."""
    xs, zs = x.astype(np.float32), z.astype(np.float32)
    return not any(((xs @ zs[i] + zs @ xs[i]) % 2).any() for i in range(len(xs)))


def diagonalise(
    x: np.ndarray, z: np.ndarray
) -> tuple[list[tuple[str, tuple[int, ...]]], np.ndarray, np.ndarray]:
    """Return Clifford gates that turn commuting strings into Z strings, those, and their signs."""
    x, z = x.astype(bool), z.astype(bool)
    negative = np.zeros(len(x), bool)
    gates: list[tuple[str, tuple[int, ...]]] = []
    while x.any():
        row = int(np.argmin(np.where(x.any(axis=1), x.sum(axis=1), x.shape[1] + 1)))
        pivot, *others = np.flatnonzero(x[row]).tolist()
        for q in others:
            negative ^= x[:, pivot] & z[:, q] & ~(x[:, q] ^ z[:, pivot])
            x[:, q] ^= x[:, pivot]
            z[:, pivot] ^= z[:, q]
            gates.append(("cx", (pivot, q)))
        if z[row, pivot]:
            negative ^= x[:, pivot] & z[:, pivot]
            z[:, pivot] ^= x[:, pivot]
            gates.append(("s", (pivot,)))
        # Strings that are diagonal already commute with this one, so they miss the pivot.
        negative ^= x[:, pivot] & z[:, pivot]
        x[:, pivot], z[:, pivot] = z[:, pivot].copy(), x[:, pivot].copy()
        gates.append(("h", (pivot,)))
    return gates, z, np.where(negative, -1.0, 1.0)

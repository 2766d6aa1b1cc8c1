"""The *miter* of two circuits U and V: the circuit V†U, which does nothing if they are equal."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

from .gates import MiterGate, collect_wires, fuse_gates, has_unbound_angle, invert_gates


class ErrorInterval(NamedTuple):
    """What a check has shown: the error is at least ``low`` and at most ``high``."""

    low: float = 0.0
    high: float = 2.0

    def widen(self, error: float) -> ErrorInterval:
        """Return the bounds for a circuit that is within ``error`` of the one checked."""
        return ErrorInterval(max(self.low - error, 0.0), self.high + error)

    def intersect(self, other: ErrorInterval) -> ErrorInterval:
        """Return what this and another check show together."""
        return ErrorInterval(max(self.low, other.low), min(self.high, other.high))


@dataclass(frozen=True)
class Miter:
    """The original, then the inverse of the compiled circuit.

    Attributes:
        first: The original's gates.
        second: The gates that should undo them.
        width: The number of wires.
        zero: The wires whose input is zero.
        watched: If given, only these wires' bits need come back, and no phase counts.
        coherent: Those of the watched wires that must keep their X as well, and so their state.
    """

    first: list[MiterGate]
    second: list[MiterGate]
    width: int
    zero: frozenset[int]
    watched: frozenset[int] | None = None
    coherent: frozenset[int] = frozenset()

    @property
    def gates(self) -> list[MiterGate]:
        """Both halves."""
        return self.first + self.second

    @property
    def circuits(self) -> tuple[list[MiterGate], list[MiterGate]]:
        """The original and the compiled circuit, both as they run."""
        return self.first, invert_gates(self.second)

    @property
    def is_unbound(self) -> bool:
        """Whether an angle depends on a parameter."""
        return has_unbound_angle(self.gates)

    def fuse_gates(self) -> Miter:
        """Return the miter with each run of one-qubit gates multiplied out."""
        return replace(self, first=fuse_gates(self.first), second=fuse_gates(self.second))

    def invert(self) -> Miter:
        """Return the compiled circuit, then the inverse of the original."""
        return replace(self, first=invert_gates(self.second), second=invert_gates(self.first))

    def mirror(self) -> Miter:
        """Return the inverse of the original, then the compiled circuit.

        The halves then meet at their inputs. The error stays the same if ``zero`` does; a wire on
        which the original acts loses its zero, and the error can then only grow.
        """
        zero = self.zero - collect_wires(self.first)
        first, second = invert_gates(self.first), invert_gates(self.second)
        return replace(self, first=first, second=second, zero=zero)


RecordedWires = list[tuple[int, int]]
"""For each classical bit, the wire that it records in the original and in the compiled circuit."""


def match_wires(wishes: list[tuple[int, int]], width: int) -> dict[int, int]:
    """Return a permutation that grants the earliest wishes first, and else leaves wires alone."""
    home: dict[int, int] = {}
    spare = set(range(width))
    for wire, number in [*wishes, *enumerate(range(width))]:
        if wire not in home and number in spare:
            home[wire] = number
            spare.remove(number)
    return home | dict(zip([w for w in range(width) if w not in home], sorted(spare), strict=True))

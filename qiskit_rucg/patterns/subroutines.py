"""Subroutines as flat lists of steps, and SELECT: subroutines that each act at an address."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..algebra import su2
from ..algebra.angles import Angle, SymbolicAngle, sum_angles
from ..algebra.limits import ZERO
from ..algebra.su2 import Matrix
from .base import Pattern

Literals: TypeAlias = tuple[tuple[int, int], ...]
"""Wires in rising order, each with the bit that it must hold."""

Names: TypeAlias = Sequence[int] | Mapping[int, int]

_PAULI_AXES = [(su2.axis_of(frame), frame) for frame in su2.FRAMES.values()]


class Term(NamedTuple):
    """Where the literals hold, a phase on the parity of some wires, each seen in its frame.

    The phase is ``zero`` where the parity is even and ``one`` where it is odd. That covers
    one-qubit gates, Pauli rotations, and both under controls. Make one with :func:`term`.
    """

    literals: Literals
    wires: tuple[int, ...]
    frames: tuple[Matrix, ...]
    zero: Angle
    one: Angle

    @property
    def is_numeric(self) -> bool:
        return not isinstance(self.zero, SymbolicAngle) and not isinstance(self.one, SymbolicAngle)

    @property
    def is_one_qubit(self) -> bool:
        """It is a numeric gate on one wire, with no control."""
        return len(self.wires) == 1 and not self.literals and self.is_numeric

    def target_matrix(self) -> Matrix:
        """Return what a numeric term does to its only wire."""
        assert not isinstance(self.zero, SymbolicAngle) and not isinstance(self.one, SymbolicAngle)
        (frame,) = self.frames
        return su2.chain(frame, su2.phases(self.zero, self.one), su2.dagger(frame))

    def axes(self) -> dict[int, Matrix | None]:
        """Return, for each wire that it touches, the frame in which it is diagonal there."""
        found: dict[int, Matrix | None] = {wire: su2.ID for wire, _ in self.literals}
        found.update(zip(self.wires, self.frames, strict=True))
        return found

    def inverse(self) -> Term:
        return Term(self.literals, self.wires, self.frames, -self.zero, -self.one)

    def on(self, names: Names) -> Term:
        """Return it with wire ``i`` called ``names[i]``."""
        literals = self.literals and renamed(self.literals, names)
        if len(self.wires) == 1:
            return Term(literals, (names[self.wires[0]],), self.frames, self.zero, self.one)
        wires = [names[wire] for wire in self.wires]
        return term(literals, dict(zip(wires, self.frames, strict=True)), self.zero, self.one)


class MatrixBlock(NamedTuple):
    """Where the literals hold, a unitary with no known structure."""

    literals: Literals
    wires: tuple[int, ...]
    matrix: np.ndarray

    def axes(self) -> dict[int, Matrix | None]:
        return {wire: su2.ID for wire, _ in self.literals} | dict.fromkeys(self.wires)

    def inverse(self) -> MatrixBlock:
        return self._replace(matrix=self.matrix.conj().T)

    def on(self, names: Names) -> MatrixBlock:
        wires = tuple(names[wire] for wire in self.wires)
        return MatrixBlock(renamed(self.literals, names), wires, self.matrix)


Action: TypeAlias = Term | MatrixBlock


class Routine(NamedTuple):
    """Steps in time order, and a global phase."""

    steps: Sequence[Action] = ()
    phase: Angle = 0.0

    def inverse(self) -> Routine:
        return Routine([step.inverse() for step in reversed(self.steps)], -self.phase)

    def on(self, names: Names) -> Routine:
        return Routine([step.on(names) for step in self.steps], self.phase)


class Branch(NamedTuple):
    """A routine that acts where the address holds."""

    address: Literals
    routine: Routine

    def on(self, names: Names) -> Branch:
        return Branch(renamed(self.address, names), self.routine.on(names))


@dataclass(frozen=True)
class Select(Pattern):
    """Branches in time order, then one-qubit gates. No routine touches a wire of any address."""

    num_qubits: int
    branches: Sequence[Branch]
    after: dict[int, Matrix] = field(default_factory=dict)

    def atoms(self) -> dict[Any, None]:
        """Return the symbolic expressions in its angles."""
        terms = (s for b in self.branches for s in b.routine.steps if isinstance(s, Term))
        angles = [angle for step in terms for angle in (step.zero, step.one)]
        angles += [branch.routine.phase for branch in self.branches]
        return {
            atom: None
            for angle in angles
            if isinstance(angle, SymbolicAngle)
            for atom in angle.terms
        }


def literals_of(wires: Iterable[int], state: int) -> Literals:
    """Return the literals that say that the wires hold a number."""
    return tuple(sorted((wire, state >> i & 1) for i, wire in enumerate(wires)))


def state_of(literals: Literals) -> int:
    """Return the number that the literals' wires must hold."""
    return sum(bit << i for i, (_, bit) in enumerate(literals))


def renamed(literals: Literals, names: Names) -> Literals:
    """Return the literals with wire ``i`` called ``names[i]``."""
    return tuple(sorted([(names[wire], bit) for wire, bit in literals]))


def joined(routines: Sequence[Routine]) -> Routine:
    """Return the routines one after the other."""
    if len(routines) == 1:
        return routines[0]
    steps = [step for routine in routines for step in routine.steps]
    return Routine(steps, sum_angles(routine.phase for routine in routines))


def term(literals: Literals, frames: Mapping[int, Matrix], zero: Angle, one: Angle) -> Term:
    """Return a term in its one spelling, so that terms about one axis have equal frames."""
    wires, own = tuple(sorted(frames)), []
    for wire in wires:
        frame, is_reversed = _canonical(frames[wire])
        own.append(frame)
        if is_reversed:
            zero, one = one, zero
    return Term(literals, wires, tuple(own), zero, one)


def gate_term(matrix: Matrix, wire: int) -> Term:
    """Return a numeric one-qubit gate."""
    frame, zero, one = su2.eigen(matrix)
    return term((), {wire: frame}, zero, one)


@lru_cache(maxsize=256)
def _canonical(frame: Matrix) -> tuple[Matrix, bool]:
    """Return a frame for the same line, and whether it points the other way."""
    x, y, z = su2.axis_of(frame)
    is_reversed = next(value for value in (z, x, y) if abs(value) > 0.1) < 0
    axis = (-x, -y, -z) if is_reversed else (x, y, z)
    for pauli, exact in _PAULI_AXES:
        if max(abs(a - b) for a, b in zip(axis, pauli, strict=True)) < ZERO:
            return exact, is_reversed
    return su2.frame_of(axis), is_reversed

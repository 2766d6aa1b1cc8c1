"""Subroutines as flat lists of steps, and SELECT: subroutines that each act at an address."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..algebra import su2
from ..algebra.angles import Angle, atoms_of, sum_angles
from ..algebra.su2 import Matrix
from .base import Pattern
from .rotations import ControlledRotation, Literals, WireMap, rename_literals


class MatrixBlock(NamedTuple):
    """Where the literals hold, a unitary with no known structure."""

    literals: Literals
    wires: tuple[int, ...]
    matrix: np.ndarray

    def axes(self) -> dict[int, Matrix | None]:
        return {wire: su2.ID for wire, _ in self.literals} | dict.fromkeys(self.wires)

    def inverse(self) -> MatrixBlock:
        return self._replace(matrix=self.matrix.conj().T)

    def on(self, names: WireMap) -> MatrixBlock:
        wires = tuple(names[wire] for wire in self.wires)
        return MatrixBlock(rename_literals(self.literals, names), wires, self.matrix)


Action: TypeAlias = ControlledRotation | MatrixBlock


class Routine(NamedTuple):
    """Steps in time order, and a global phase."""

    steps: Sequence[Action] = ()
    phase: Angle = 0.0

    def inverse(self) -> Routine:
        return Routine([step.inverse() for step in reversed(self.steps)], -self.phase)

    def on(self, names: WireMap) -> Routine:
        return Routine([step.on(names) for step in self.steps], self.phase)


class Branch(NamedTuple):
    """A routine that acts where the address holds."""

    address: Literals
    routine: Routine

    def on(self, names: WireMap) -> Branch:
        return Branch(rename_literals(self.address, names), self.routine.on(names))


@dataclass(frozen=True)
class Select(Pattern):
    """Branches in time order, then one-qubit gates. No routine touches a wire of any address."""

    num_qubits: int
    branches: Sequence[Branch]
    after: dict[int, Matrix] = field(default_factory=dict)

    def atoms(self) -> dict[Any, None]:
        """Return the symbolic expressions in its angles."""
        terms = (
            s for b in self.branches for s in b.routine.steps if isinstance(s, ControlledRotation)
        )
        angles = [angle for step in terms for angle in (step.zero, step.one)]
        angles += [branch.routine.phase for branch in self.branches]
        return atoms_of(angles)


def join_routines(routines: Sequence[Routine]) -> Routine:
    """Return the routines one after the other."""
    if len(routines) == 1:
        return routines[0]
    steps = [step for routine in routines for step in routine.steps]
    return Routine(steps, sum_angles(routine.phase for routine in routines))

"""Rotations about Pauli strings that need not commute, with Clifford gates between them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from ..algebra import gf2
from ..algebra.angles import Angle, sum_angles
from ..algebra.paulis import PauliRotation
from .base import Pattern

PauliStep: TypeAlias = PauliRotation | tuple[str, tuple[int, ...], tuple[Any, ...]]
"""A rotation, or a Clifford gate by its name and wires."""


@dataclass(frozen=True)
class PauliSequence(Pattern):
    """The product of some steps, the first acting first, and a global phase."""

    num_qubits: int
    steps: Sequence[PauliStep]
    phase: Angle = 0.0


def sequence_of(rotations: Sequence[PauliRotation], size: int) -> PauliSequence:
    """Return the product of rotations. One about the identity is a global phase."""
    phase = sum_angles(angle * -0.5 for x, z, angle in rotations if not x | z)
    return PauliSequence(size, [own for own in rotations if own.x | own.z], phase)


def move_steps(steps: Sequence[PauliStep], wires: Sequence[int]) -> Sequence[PauliStep]:
    """Return the steps with wire ``i`` on ``wires[i]``."""
    if list(wires) == list(range(len(wires))):
        return steps

    def moved(mask: int) -> int:
        return gf2.mask_of(wires[wire] for wire in gf2.bits(mask))

    return [
        PauliRotation(moved(step.x), moved(step.z), step.angle)
        if isinstance(step, PauliRotation)
        else (step[0], tuple(wires[wire] for wire in step[1]), ())
        for step in steps
    ]

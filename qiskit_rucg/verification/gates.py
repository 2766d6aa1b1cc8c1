"""The three kinds of gate that every check works on."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

Matrix = tuple[complex, complex, complex, complex]
"""A 2 by 2 matrix, row by row; numpy is ten times slower at this size."""

ROUNDOFF = 1e-11  # an angle below this is floating-point noise; it still counts in the error
FAINT = 1e-3  # an angle below this may be one that Qiskit's optimisation dropped

_HALF = math.sqrt(0.5)
ID: Matrix = (1, 0, 0, 1)
X: Matrix = (0, 1, 1, 0)
H: Matrix = (_HALF, _HALF, _HALF, -_HALF)
SWAP = np.eye(4)[[0, 2, 1, 3]]


class Uncheckable(Exception):
    """The circuits are beyond a check; the message says why."""


class Turn(NamedTuple):
    """A one-qubit gate."""

    wires: tuple[int, ...]
    matrix: Matrix


class Phase(NamedTuple):
    """A phase paid when all the wires are one: global with no wire, and CZ as pi on two.

    The angle grows by ``slopes[name]`` times each unbound parameter.
    """

    wires: tuple[int, ...]
    angle: float
    slopes: Mapping[str, float] | None = None


class Block(NamedTuple):
    """A matrix on several wires, of which the first is the most significant."""

    wires: tuple[int, ...]
    matrix: np.ndarray


Gate = Turn | Phase | Block


def mul(a: Matrix, b: Matrix) -> Matrix:
    """Return the product in which ``b`` acts first."""
    return (
        a[0] * b[0] + a[1] * b[2],
        a[0] * b[1] + a[1] * b[3],
        a[2] * b[0] + a[3] * b[2],
        a[2] * b[1] + a[3] * b[3],
    )


def dagger(a: Matrix) -> Matrix:
    """Return the inverse of a unitary."""
    return a[0].conjugate(), a[2].conjugate(), a[1].conjugate(), a[3].conjugate()


def shift(angle: float) -> Matrix:
    """Return the phase gate."""
    return 1, 0, 0, cmath.exp(1j * angle)


def rotation(axis: int, angle: float) -> Matrix:
    """Return the rotation about X, Y or Z, for an axis of 0, 1 or 2."""
    c, s = math.cos(angle / 2), math.sin(angle / 2)
    if axis == 2:
        return complex(c, -s), 0, 0, complex(c, s)
    return (c, -s, s, c) if axis else (c, -1j * s, -1j * s, c)


def turn(wire: int, matrix: np.ndarray) -> Turn:
    """Return the gate of a 2 by 2 array."""
    return Turn((wire,), tuple(matrix.ravel().tolist()))


def cx(control: int, target: int) -> list[Gate]:
    """Return a CX."""
    return [Turn((target,), H), Phase((control, target), math.pi), Turn((target,), H)]


def moved(gates: Iterable[Gate], places: Mapping[int, int] | Sequence[int]) -> list[Gate]:
    """Return the gates on other wires."""
    return [gate._replace(wires=tuple([places[w] for w in gate.wires])) for gate in gates]


def scaled(slopes: Mapping[str, float] | None, factor: float) -> dict[str, float] | None:
    """Return a multiple of the slopes of a phase."""
    return {name: slope * factor for name, slope in slopes.items()} if slopes else None


def inverse(gates: Sequence[Gate]) -> list[Gate]:
    """Return the circuit that undoes the gates."""
    out: list[Gate] = []
    for gate in reversed(gates):
        if isinstance(gate, Turn):
            out.append(Turn(gate.wires, dagger(gate.matrix)))
        elif isinstance(gate, Phase):
            out.append(Phase(gate.wires, -gate.angle, scaled(gate.slopes, -1)))
        else:
            out.append(Block(gate.wires, gate.matrix.conj().T))
    return out


def fused(gates: Iterable[Gate]) -> list[Gate]:
    """Multiply out each row of one-qubit gates, and gather the global phase."""
    out: list[Gate] = []
    pending: dict[int, Matrix] = {}
    phases = []
    for gate in gates:
        if isinstance(gate, Turn):
            matrix = gate.matrix
        elif isinstance(gate, Phase) and not gate.slopes and len(gate.wires) < 2:
            if not gate.wires:
                phases.append(gate.angle)
                continue
            matrix = shift(gate.angle)
        else:
            out += [Turn((w,), pending.pop(w)) for w in gate.wires if w in pending]
            out.append(gate)
            continue
        wire = gate.wires[0]
        pending[wire] = mul(matrix, pending[wire]) if wire in pending else matrix
    out += [Turn((wire,), matrix) for wire, matrix in pending.items()]
    return [*out, Phase((), math.fsum(phases))]


def swaps(places: Mapping[int, int]) -> list[Gate]:
    """Return swaps that take what is on each wire to ``places[wire]``, a permutation."""
    left, out = dict(places), list[Gate]()
    for wire in places:
        while (place := left[wire]) != wire:
            out.append(Block((wire, place), SWAP))
            left[wire], left[place] = left[place], place
    return out


def matrix_of(gate: Gate) -> np.ndarray:
    """Return the matrix of a narrow gate."""
    if isinstance(gate, Phase):
        return np.diag([1] * ((1 << len(gate.wires)) - 1) + [cmath.exp(1j * gate.angle)])
    return np.reshape(gate.matrix, (1 << len(gate.wires), -1))


def product(gates: Iterable[Gate], wires: Sequence[int]) -> np.ndarray:
    """Return the matrix of gates that act within a few wires."""
    size = 1 << len(wires)
    tensor = np.eye(size, dtype=complex).reshape((2,) * len(wires) + (size,))
    axes = [*wires, -1]
    for gate in gates:
        order = [*gate.wires, *(wire for wire in axes if wire not in gate.wires)]
        tensor = tensor.transpose([axes.index(wire) for wire in order])
        flat = matrix_of(gate) @ tensor.reshape(1 << len(gate.wires), -1)
        tensor, axes = flat.reshape(tensor.shape), order
    return tensor.transpose([axes.index(wire) for wire in (*wires, -1)]).reshape(size, size)


def norm(matrix: np.ndarray) -> float:
    """Return the operator norm; for noise the Frobenius norm, which bounds it and is quick."""
    rough = float(np.linalg.norm(matrix))
    return rough if rough < ROUNDOFF else float(np.linalg.norm(matrix, 2))

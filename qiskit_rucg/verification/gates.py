"""The three kinds of gate that every check works on."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import scipy.linalg

FlatUnitary = tuple[complex, complex, complex, complex]
"""A 2 by 2 matrix, row by row; numpy is ten times slower at this size."""

ROUNDOFF = 1e-11  # an angle below this is floating-point noise; it still counts in the error
SMALL_ANGLE = 1e-3  # an angle below this may be one that Qiskit's optimisation dropped

_HALF = math.sqrt(0.5)
ID: FlatUnitary = (1, 0, 0, 1)
X: FlatUnitary = (0, 1, 1, 0)
H: FlatUnitary = (_HALF, _HALF, _HALF, -_HALF)
SWAP = np.eye(4)[[0, 2, 1, 3]]


class Uncheckable(Exception):
    """The circuits are beyond a check; the message says why."""


class WireUnitary(NamedTuple):
    """A one-qubit gate."""

    wires: tuple[int, ...]
    matrix: FlatUnitary


class AllOnesPhase(NamedTuple):
    """A phase that applies when all the wires are one: global with no wire, and CZ as pi on two.

    The angle grows by ``slopes[name]`` times each unbound term (see ``expressions``).
    """

    wires: tuple[int, ...]
    angle: float
    slopes: Mapping[str, float] | None = None


class DenseUnitary(NamedTuple):
    """A matrix on several wires, of which the first is the most significant."""

    wires: tuple[int, ...]
    matrix: np.ndarray


MiterGate = WireUnitary | AllOnesPhase | DenseUnitary


def multiply_flat(a: FlatUnitary, b: FlatUnitary) -> FlatUnitary:
    """Return the product in which ``b`` acts first."""
    return (
        a[0] * b[0] + a[1] * b[2],
        a[0] * b[1] + a[1] * b[3],
        a[2] * b[0] + a[3] * b[2],
        a[2] * b[1] + a[3] * b[3],
    )


def invert_flat(a: FlatUnitary) -> FlatUnitary:
    """Return the inverse of a unitary."""
    return a[0].conjugate(), a[2].conjugate(), a[1].conjugate(), a[3].conjugate()


def build_phase(angle: float) -> FlatUnitary:
    """Return the phase gate."""
    return 1, 0, 0, cmath.exp(1j * angle)


def build_rotation(axis: int, angle: float) -> FlatUnitary:
    """Return the rotation about X, Y or Z, for an axis of 0, 1 or 2."""
    c, s = math.cos(angle / 2), math.sin(angle / 2)
    if axis == 2:
        return complex(c, -s), 0, 0, complex(c, s)
    return (c, -s, s, c) if axis else (c, -1j * s, -1j * s, c)


TO_Z = H, build_rotation(0, math.pi / 2), ID
"""The gates that turn X, Y and Z into Z."""


def wrap_matrix(wire: int, matrix: np.ndarray) -> WireUnitary:
    """Return the gate of a 2 by 2 array."""
    return WireUnitary((wire,), tuple(matrix.ravel().tolist()))


def build_cx(*wires: int) -> list[MiterGate]:
    """Return an X on the last wire, controlled by all the others."""
    turn = WireUnitary(wires[-1:], H)
    return [turn, AllOnesPhase(wires, math.pi), turn]


def diagonalize_unitary(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the angles of the eigenvalues, and a unitary whose columns are the eigenvectors."""
    values, basis = scipy.linalg.schur(matrix, output="complex", check_finite=False)
    return np.angle(values.diagonal()), basis


def control_matrix(
    matrix: np.ndarray, controls: tuple[int, ...], target: int, noise: float
) -> list[MiterGate]:
    """Return a controlled one-qubit gate, as a phase in the gate's eigenbasis.

    A phase within ``noise`` of pi is taken to be pi, and one within ``noise`` of zero is left out.
    """
    (low, high), basis = diagonalize_unitary(matrix)
    shared, gap = AllOnesPhase(controls, float(low)), math.remainder(high - low, math.tau)
    if abs(gap) <= noise:
        return [shared]
    phase = AllOnesPhase((*controls, target), math.pi if math.pi - abs(gap) <= noise else gap)
    return [wrap_matrix(target, basis.conj().T), phase, wrap_matrix(target, basis), shared]


def move_gates(
    gates: Iterable[MiterGate], places: Mapping[int, int] | Sequence[int]
) -> list[MiterGate]:
    """Return the gates on other wires."""
    return [gate._replace(wires=tuple([places[w] for w in gate.wires])) for gate in gates]


def collect_wires(gates: Iterable[MiterGate]) -> frozenset[int]:
    """Return the wires on which the gates act."""
    return frozenset(wire for gate in gates for wire in gate.wires)


def has_unbound_angle(gates: Iterable[MiterGate]) -> bool:
    """Return whether an angle depends on a parameter."""
    return any(isinstance(gate, AllOnesPhase) and gate.slopes for gate in gates)


def scale_slopes(slopes: Mapping[str, float] | None, factor: float) -> dict[str, float] | None:
    """Return a multiple of the slopes of a phase."""
    return {name: slope * factor for name, slope in slopes.items()} if slopes else None


def invert_gates(gates: Sequence[MiterGate]) -> list[MiterGate]:
    """Return the circuit that undoes the gates."""
    out: list[MiterGate] = []
    for gate in reversed(gates):
        if isinstance(gate, WireUnitary):
            out.append(WireUnitary(gate.wires, invert_flat(gate.matrix)))
        elif isinstance(gate, AllOnesPhase):
            out.append(AllOnesPhase(gate.wires, -gate.angle, scale_slopes(gate.slopes, -1)))
        else:
            out.append(DenseUnitary(gate.wires, gate.matrix.conj().T))
    return out


def fuse_gates(gates: Iterable[MiterGate]) -> list[MiterGate]:
    """Multiply out each run of one-qubit gates, and gather the global phase."""
    out: list[MiterGate] = []
    pending: dict[int, FlatUnitary] = {}
    phases = []
    for gate in gates:
        if isinstance(gate, WireUnitary):
            matrix = gate.matrix
        elif isinstance(gate, AllOnesPhase) and not gate.slopes and len(gate.wires) < 2:
            if not gate.wires:
                phases.append(gate.angle)
                continue
            matrix = build_phase(gate.angle)
        else:
            out += [WireUnitary((w,), pending.pop(w)) for w in gate.wires if w in pending]
            out.append(gate)
            continue
        wire = gate.wires[0]
        pending[wire] = multiply_flat(matrix, pending[wire]) if wire in pending else matrix
    out += [WireUnitary((wire,), matrix) for wire, matrix in pending.items()]
    return [*out, AllOnesPhase((), math.fsum(phases))]


def build_swaps(places: Mapping[int, int]) -> list[MiterGate]:
    """Return swaps that take what is on each wire to ``places[wire]``, a permutation."""
    left, out = dict(places), list[MiterGate]()
    for wire in places:
        while (place := left[wire]) != wire:
            out.append(DenseUnitary((wire, place), SWAP))
            left[wire], left[place] = left[place], place
    return out


def build_matrix(gate: MiterGate) -> np.ndarray:
    """Return the matrix of a narrow gate."""
    if isinstance(gate, AllOnesPhase):
        return np.diag([1] * ((1 << len(gate.wires)) - 1) + [cmath.exp(1j * gate.angle)])
    return np.reshape(gate.matrix, (1 << len(gate.wires), -1))


def multiply_gates(gates: Iterable[MiterGate], wires: Sequence[int]) -> np.ndarray:
    """Return the matrix of gates that act within a few wires."""
    size = 1 << len(wires)
    tensor = np.eye(size, dtype=complex).reshape((2,) * len(wires) + (size,))
    axes = [*wires, -1]
    for gate in gates:
        order = [*gate.wires, *(wire for wire in axes if wire not in gate.wires)]
        tensor = tensor.transpose([axes.index(wire) for wire in order])
        flat = build_matrix(gate) @ tensor.reshape(1 << len(gate.wires), -1)
        tensor, axes = flat.reshape(tensor.shape), order
    return tensor.transpose([axes.index(wire) for wire in (*wires, -1)]).reshape(size, size)


def compute_norm(matrix: np.ndarray) -> float:
    """Return the operator norm; for noise the Frobenius norm, which bounds it and is quick."""
    rough = float(np.linalg.norm(matrix))
    return rough if rough < ROUNDOFF else float(np.linalg.norm(matrix, 2))

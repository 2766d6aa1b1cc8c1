"""A two-qubit unitary as Pauli rotations, then a Clifford gate, then one-qubit gates.

The Paulis of the first wire, pulled back through the unitary, span a space of three dimensions.
One-qubit gates at the end do not change that space. It is spanned by three Pauli strings exactly
when no rotation is needed, and those strings then name the Clifford gate.

A string's number is ``4 * i + j``, for I, X, Y or Z on the first wire and on the second.
"""

from __future__ import annotations

import math
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from . import gates as g
from .gates import SWAP, AllOnesPhase, MiterGate, WireUnitary

PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
STRINGS = np.array([np.kron(a, b) for a in PAULIS for b in PAULIS])
_COMPONENTS = STRINGS.reshape(16, 16).conj().T / 4

# For each axis P: the strings Q that anticommute with it, and iPQ as a string and a sign.
_TURNED = (1j * (STRINGS[1:, None] @ STRINGS).reshape(15, 16, 16) @ _COMPONENTS).real
_, _FROM, _TO = (indices.reshape(15, 8) for indices in np.nonzero(_TURNED))
_SIGNS = _TURNED[_TURNED != 0].reshape(15, 8)


class EntanglingClifford(NamedTuple):
    """Gates on wires 0 and 1, their matrix, and whether a swap follows them."""

    gates: list[MiterGate]
    matrix: np.ndarray
    swaps: bool


def compute_transfer(matrix: np.ndarray) -> np.ndarray:
    """Return ``matrix† P matrix`` in Pauli strings, for the X, Y and Z of the first wire."""
    return ((matrix.conj().T @ STRINGS[4::4] @ matrix).reshape(3, 16) @ _COMPONENTS).real


def compute_projector(matrix: np.ndarray) -> np.ndarray:
    """Return the projector onto the space that the first wire's Paulis are pulled back to."""
    rows = compute_transfer(matrix)
    return rows.T @ rows


def measure_skew(space: np.ndarray) -> float:
    """Return how far a projector is from diagonal: the angle, for a single small rotation."""
    off = space.flatten()
    off[::17] = 0
    return math.sqrt(off @ off) / 2


def prepend_rotation(matrix: np.ndarray, string: int, angle: float) -> np.ndarray:
    """Return the product in which a rotation about a string acts first."""
    return math.cos(angle / 2) * matrix - 1j * math.sin(angle / 2) * matrix @ STRINGS[string]


def read_small_angles(matrix: np.ndarray) -> list[float]:
    """Return the angle about each string of a matrix near the identity, to first order."""
    return (-2 * (matrix.reshape(16) @ _COMPONENTS).imag).tolist()


def find_jacobi_step(space: np.ndarray) -> tuple[int, float]:
    """Return the string and angle that leave the least skew: a step of Jacobi's method."""
    pairs = space[_FROM, _FROM] - space[_TO, _TO] + 2j * _SIGNS * space[_FROM, _TO]
    totals = (pairs * pairs).sum(axis=1)
    angles = -np.angle(totals) / 4
    best = int(np.argmax(abs(totals) * np.sin(2 * angles) ** 2))
    return best + 1, float(angles[best])


def build_pauli_rotation(string: int, angle: float, wires: tuple[int, ...]) -> list[MiterGate]:
    """Return a rotation about a string as Clifford gates around one Rz."""
    on = [(wire, axis - 1) for wire, axis in zip(wires, divmod(string, 4), strict=True) if axis]
    before: list[MiterGate] = [WireUnitary((wire,), g.TO_Z[axis]) for wire, axis in on]
    before += g.build_cx(*wires) if len(on) == 2 else []
    return [*before, WireUnitary((on[-1][0],), g.build_rotation(2, angle)), *g.invert_gates(before)]


def _name_span(space: np.ndarray) -> bytes:
    return (space.diagonal() > 0.5).tobytes()


@cache
def _list_cliffords() -> dict[bytes, EntanglingClifford]:
    """Return the 20 Clifford gates that differ by more than one-qubit gates at the end."""
    circuits: list[list[MiterGate]] = [[]]
    for a, b in product(g.TO_Z, repeat=2):
        circuits.append([WireUnitary((0,), a), WireUnitary((1,), b), AllOnesPhase((0, 1), math.pi)])
    table = {}
    for gates, swaps in product(circuits, (False, True)):
        matrix = g.multiply_gates(gates, (0, 1))
        space = compute_projector(SWAP @ matrix if swaps else matrix)
        table[_name_span(space)] = EntanglingClifford(gates, matrix, swaps)
    return table


def find_nearest_clifford(space: np.ndarray) -> EntanglingClifford:
    """Return the Clifford gate of a projector that has little skew."""
    return _list_cliffords()[_name_span(space)]


def find_nearest_local(
    matrix: np.ndarray, wires: tuple[int, ...]
) -> tuple[list[WireUnitary], float]:
    """Return the nearest one-qubit gates to a two-qubit matrix, and the error."""
    left, _, right = np.linalg.svd(matrix.reshape((2,) * 4).swapaxes(1, 2).reshape(4, 4))
    u, _, v = np.linalg.svd(np.array([left[:, 0], right[0]]).reshape(2, 2, 2))
    a, b = u @ v
    local = (a[:, None, :, None] * b[:, None]).reshape(4, 4)
    return [g.wrap_matrix(wires[0], a), g.wrap_matrix(wires[1], b)], g.compute_norm(local - matrix)

"""Take a matrix on a few wires apart into smaller ones.

A unitary leaves a wire alone exactly if it commutes with that wire's Paulis. If it pulls them back
to operators on two wires, a gate on those two comes first and can be split off.
"""

from __future__ import annotations

import numpy as np

from .gates import ROUNDOFF, DenseUnitary, compute_norm, multiply_gates
from .two_qubit import PAULIS


def _round_to_unitary(matrix: np.ndarray) -> np.ndarray:
    """Return the nearest unitary."""
    defect = matrix.conj().T @ matrix - np.eye(len(matrix))
    if abs(defect).max() < ROUNDOFF:
        return matrix - matrix @ defect / 2
    left, _, right = np.linalg.svd(matrix)
    return left @ right


def _split_quarters(matrix: np.ndarray, index: int) -> np.ndarray:
    """Return the four matrices on the other wires, by the row and column of one wire."""
    high, low = 1 << index, len(matrix) >> index + 1
    tensor = matrix.reshape(high, 2, low, high, 2, low).transpose(1, 4, 0, 2, 3, 5)
    return tensor.reshape(2, 2, high * low, high * low)


def _extract_action(quarters: np.ndarray) -> np.ndarray:
    """Return the part of a matrix that acts on the wire by which it was quartered."""
    (a, b), (c, d) = quarters
    return np.array([[(a - d) / 2, b], [c, (d - a) / 2]])


def remove_wire(block: DenseUnitary, wire: int) -> tuple[DenseUnitary, float]:
    """Return a unitary near the block that leaves a wire alone, and how far it is."""
    quarters = _split_quarters(block.matrix, block.wires.index(wire))
    rest = _round_to_unitary((quarters[0, 0] + quarters[1, 1]) / 2)
    gaps = quarters - np.multiply.outer(np.eye(2), rest)
    lost = compute_norm(gaps.swapaxes(1, 2).reshape(block.matrix.shape))
    return DenseUnitary(tuple(other for other in block.wires if other != wire), rest), lost


def bound_wire_action(block: DenseUnitary) -> float:
    """Bound from below the distance to every matrix that leaves the block's first wire alone."""
    # Half the norm of the commutator with X, with Y and with Z.
    paulis = np.kron(PAULIS[1:], np.eye(len(block.matrix) // 2))
    return max(map(compute_norm, paulis @ block.matrix - block.matrix @ paulis)) / 2


def _find_first_gate(block: DenseUnitary, wire: int, tolerance: float) -> DenseUnitary | None:
    """Return a gate on at most two wires that comes first and is all that happens to ``wire``."""
    wires, size = list(block.wires), len(block.matrix)
    halves = block.matrix.reshape(1 << wires.index(wire), 2, -1, size)
    lowering = halves[:, 0].reshape(-1, size).conj().T @ halves[:, 1].reshape(-1, size)
    partners = 0
    for other in block.wires:
        if other != wire:
            quarters = _split_quarters(lowering, wires.index(other))
            if np.linalg.norm(_extract_action(quarters)) <= tolerance * len(lowering) ** 0.5:
                lowering = (quarters[0, 0] + quarters[1, 1]) / 2
                wires.remove(other)
            elif (partners := partners + 1) > 1:
                return None
    zero = np.linalg.eigh(lowering @ lowering.conj().T)[1][:, len(lowering) // 2 :].conj().T
    matrix = _round_to_unitary(np.vstack((zero, zero @ lowering)))
    if wires[0] != wire:
        matrix = matrix[[0, 2, 1, 3]]
    return DenseUnitary(tuple(wires), matrix)


def _invert_block(block: DenseUnitary) -> DenseUnitary:
    return DenseUnitary(block.wires, block.matrix.conj().T)


def factor_block(block: DenseUnitary, noise: float) -> tuple[list[DenseUnitary], float]:
    """Peel two-wire gates off both ends of a block; return the blocks, and the error."""
    if len(block.wires) > 2:
        for backwards in (False, True):
            whole = _invert_block(block) if backwards else block
            for wire in block.wires:
                if gate := _find_first_gate(whole, wire, 2 * noise + ROUNDOFF / 100):
                    rest = DenseUnitary(
                        block.wires, multiply_gates([_invert_block(gate), whole], block.wires)
                    )
                    rest, lost = remove_wire(rest, wire)
                    parts, error = factor_block(rest, noise)
                    parts = [gate, *parts]
                    return [*map(_invert_block, parts[::-1])] if backwards else parts, error + lost
    return [block], 0.0

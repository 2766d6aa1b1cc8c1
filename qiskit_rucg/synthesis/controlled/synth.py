"""One unitary under ``k`` controls. Controls come first, then targets, then any ancillas."""

from __future__ import annotations

from typing import Any

import numpy as np
from qiskit.circuit import QuantumCircuit

from ...algebra import su2
from ...algebra.limits import ATOL, MAX_TABLE_BITS
from ...ir.gate_list import GateList
from ...patterns import arguments
from ...target.setting import Setting
from ..multiplexers.candidates import multiplexer_gates
from . import ancilla_free
from .candidates import close_open_controls
from .conjunction import compute_and, conjugate

_COUNT = Setting("count")


def _checked(unitary: Any, k: int, state: int | str | None) -> tuple[np.ndarray, GateList]:
    """Return the matrix, and the X gates that close the open controls."""
    k = arguments.whole_number(k, "num_ctrl_qubits", 1)
    matrix = arguments.unitary_stack([unitary], "unitary")[0]
    size = k + len(matrix).bit_length() - 1
    return matrix, close_open_controls(size, range(k), arguments.control_state(state, k))


def _diagonalised(unitary: Any, k: int, state: int | str | None) -> tuple[GateList, float, float]:
    """Return the gates that close the controls and diagonalise the target, and its eigenphases."""
    matrix, entry = _checked(unitary, k, state)
    if len(matrix) != 2:
        raise ValueError("this construction needs a one-qubit unitary")
    frame, zero, one = su2.eigen(su2.from_array(matrix))
    entry.one(frame, k)
    return entry, zero, one


def _under(compute: GateList, control: int, matrix: np.ndarray, targets: range) -> QuantumCircuit:
    blocks = np.array([np.eye(len(matrix)), matrix])
    return conjugate(compute, multiplexer_gates(blocks, _COUNT), [*targets, control]).to_circuit()


def synth_mcu_chain(
    unitary: Any, num_ctrl_qubits: int, *, ctrl_state: int | str | None = None
) -> QuantumCircuit:
    """Build a multi-controlled U of any width with a chain of Toffolis.

    It takes ``2(k - 1)`` Toffolis, one controlled-U, and ``k - 1`` clean ancillas, which come last.

    Args:
        unitary: The unitary gate or matrix U. Its qubits follow the controls.
        num_ctrl_qubits: ``k``. The controls are the first qubits.
        ctrl_state: The value of the controls on which U acts, as in Qiskit. The default is all
            ones.

    Raises:
        ValueError: ``unitary`` is not unitary, ``k`` is below 1, or ``ctrl_state`` does not fit.

    References:
        The method of Nielsen and Chuang, as described in Bhardwaj, *Multi-Controlled U-Gate*.
    """
    matrix, entry = _checked(unitary, num_ctrl_qubits, ctrl_state)
    k, size = num_ctrl_qubits, entry.num_qubits
    compute = GateList(size + k - 1)
    compute.extend(entry)
    product = 0
    for control in range(1, k):
        compute.gate("ccx", (product, control, size + control - 1))
        product = size + control - 1
    return _under(compute, product, matrix, range(k, size))


def synth_mcu_tree(
    unitary: Any, num_ctrl_qubits: int, *, ctrl_state: int | str | None = None
) -> QuantumCircuit:
    """Build a multi-controlled U of any width with a tree of relative-phase Toffolis.

    It needs ``k - 1`` clean ancillas, which come last. For one target it takes at most ``6k - 4``
    CX, in depth ``6 ceil(log2 k) + 2``.

    The passes reach the same count with one clean ancilla, in more depth.

    Args:
        unitary: The unitary gate or matrix U. Its qubits follow the controls.
        num_ctrl_qubits: ``k``. The controls are the first qubits.
        ctrl_state: The value of the controls on which U acts, as in Qiskit. The default is all
            ones.

    Raises:
        ValueError: ``unitary`` is not unitary, ``k`` is below 1, or ``ctrl_state`` does not fit.

    References:
        The chain of :func:`synth_mcu_chain`, balanced.

    Example:
        >>> from qiskit.circuit.library import RYGate
        >>> circuit = synth_mcu_tree(RYGate(0.3), 8)
        >>> circuit.num_qubits, circuit.count_ops()["cx"]
        (16, 44)
    """
    matrix, entry = _checked(unitary, num_ctrl_qubits, ctrl_state)
    k, size = num_ctrl_qubits, entry.num_qubits
    compute = GateList(size + k - 1)
    reduced = compute_and(compute.num_qubits, range(k), 1, range(size, compute.num_qubits))
    assert reduced is not None
    compute.extend(entry)
    compute.extend(reduced[0])
    return _under(compute, reduced[1][0], matrix, range(k, size))


def synth_mcu_gray(
    unitary: Any, num_ctrl_qubits: int, *, ctrl_state: int | str | None = None
) -> QuantumCircuit:
    """Build a multi-controlled one-qubit U along a Gray code.

    It takes ``2**(k+1) - 2`` CX, and no ancilla.

    Args:
        unitary: The one-qubit gate or matrix U. Its qubits follow the controls.
        num_ctrl_qubits: ``k``. The controls are the first qubits.
        ctrl_state: The value of the controls on which U acts, as in Qiskit. The default is all
            ones.

    Raises:
        ValueError: ``unitary`` is not a one-qubit unitary, ``k`` is below 1 or above 19, or
            ``ctrl_state`` does not fit.

    References:
        The method of Barenco et al., as described in Bhardwaj, *Multi-Controlled U-Gate*.
    """
    entry, zero, one = _diagonalised(unitary, num_ctrl_qubits, ctrl_state)
    if num_ctrl_qubits >= MAX_TABLE_BITS:
        raise ValueError(f"{num_ctrl_qubits} controls need over 2**{MAX_TABLE_BITS} table entries")
    return conjugate(
        entry, ancilla_free.build_by_parities(num_ctrl_qubits, zero, one, _COUNT)
    ).to_circuit()


def synth_mcu_linear_depth(
    unitary: Any, num_ctrl_qubits: int, *, ctrl_state: int | str | None = None, chained: bool = True
) -> QuantumCircuit:
    """Build a multi-controlled one-qubit U in linear depth, with no ancilla.

    For ``k >= 3`` it takes at most ``2k**2 + 2k - 3`` CX, in depth ``8k``.

    Args:
        unitary: The one-qubit gate or matrix U. Its qubits follow the controls.
        num_ctrl_qubits: ``k``. The controls are the first qubits.
        ctrl_state: The value of the controls on which U acts, as in Qiskit. The default is all
            ones.
        chained: Share CX gates between the rotations. Without that it is the published circuit: at
            most ``4k**2 - 4k + 2`` CX, in depth ``16k - 24``.

    Raises:
        ValueError: ``unitary`` is not a one-qubit unitary, ``k`` is below 1, or ``ctrl_state`` does
            not fit.

    References:
        The method of da Silva and Park, as described in Bhardwaj, *Multi-Controlled U-Gate*.
    """
    entry, zero, one = _diagonalised(unitary, num_ctrl_qubits, ctrl_state)
    build = ancilla_free.build_chained_triangles if chained else ancilla_free.build_triangles
    return conjugate(entry, build(num_ctrl_qubits, zero, one)).to_circuit()


def synth_mcsu2(
    unitary: Any, num_ctrl_qubits: int, *, ctrl_state: int | str | None = None
) -> QuantumCircuit:
    """Build a multi-controlled one-qubit U of determinant one, as a commutator.

    For ``k >= 6`` it takes ``12k - 40`` CX, in depth ``O(log(k)**2)``, with no ancilla.

    Args:
        unitary: The one-qubit gate or matrix U. Its qubits follow the controls.
        num_ctrl_qubits: ``k``. The controls are the first qubits.
        ctrl_state: The value of the controls on which U acts, as in Qiskit. The default is all
            ones.

    Raises:
        ValueError: ``unitary`` is not in SU(2), ``k`` is below 1, or ``ctrl_state`` does not fit.
    """
    entry, zero, one = _diagonalised(unitary, num_ctrl_qubits, ctrl_state)
    if abs(zero + one) > ATOL:
        raise ValueError("the unitary is not in SU(2): its determinant is not 1")
    body = ancilla_free.build_controlled_rz(num_ctrl_qubits, -2 * zero, _COUNT)
    return conjugate(entry, body).to_circuit()

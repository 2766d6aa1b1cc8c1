"""Diagonals, dense and sparse. Angles may be unbound parameters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

from qiskit.circuit import QuantumCircuit

from ...algebra import gf2
from ...ir.gate_list import GateList
from ...patterns import arguments
from ...patterns.forms import table_polynomial
from ...patterns.polynomial import PhasePolynomial, PolynomialBuilder
from ...patterns.shapes import PhaseRegion, QubitPair
from ...target.cost import Objective
from ...target.setting import Setting
from ..approximations import gates_within
from ..parity_networks.gray import gray_path, gray_star
from ..parity_networks.rounds import MAX_SUFFIX, sparse_rounds
from ..parts import asked_setting, padded
from .candidates import parities, place


def _dense(phases: Sequence[Any]) -> PhasePolynomial:
    return table_polynomial(arguments.angle_table(phases, "phases", 1))


def _sparse(terms: Mapping[tuple[int, ...], Any], num_qubits: int) -> PhasePolynomial:
    builder = PolynomialBuilder(arguments.whole_number(num_qubits, "num_qubits", 1))
    if not isinstance(terms, Mapping):
        raise TypeError(f"terms must map tuples of qubits to angles, not {type(terms).__name__}")
    for qubits, angle in terms.items():
        if not isinstance(qubits, tuple) or len(set(qubits)) < len(qubits):
            raise ValueError(f"each term must be a tuple of distinct qubits, not {qubits!r}")
        if not all(isinstance(q, Integral) and 0 <= q < num_qubits for q in qubits):
            raise ValueError(f"the term {qubits} names a qubit outside 0 to {num_qubits - 1}")
        builder.add_parity(gf2.mask_of(map(int, qubits)), arguments.real_angle(angle, "angles"))
    return builder.build()


def _within(polynomial: PhasePolynomial, tolerance: float, setting: Setting) -> QuantumCircuit:
    size = polynomial.num_qubits
    gates = gates_within(PhaseRegion({}, polynomial, (), {}), size, tolerance, setting)
    return padded(gates, size + setting.clean)


def _along(
    polynomial: PhasePolynomial, links: Sequence[QubitPair], ancillas: int = 0
) -> QuantumCircuit:
    out = GateList(polynomial.num_qubits + ancillas)
    place(out, polynomial, links)
    return out.to_circuit()


def _gray(polynomial: PhasePolynomial, ancilla: bool) -> QuantumCircuit:
    if ancilla:
        return _along(polynomial, gray_path(polynomial.angles, polynomial.num_qubits), 1)
    return _along(polynomial, gray_star(polynomial.angles))


def synth_diagonal(
    phases: Sequence[Any],
    *,
    objective: Objective = "balanced",
    num_ancillas: int = 0,
    tolerance: float = 0.0,
) -> QuantumCircuit:
    """Build ``diag(exp(i phases))`` (Theorem 4).

    A dense table of ``2**n`` phases takes about ``2**n`` CX in depth about ``2**n / (n // 2)``;
    for ``"count"``, ``2**n - 2`` CX. Tables that are sparse modulo 2 pi cost less.
    With ``num_ancillas = m`` clean qubits, which come last, the depth is
    ``O(2**n / (n + m) + log m)``. With a ``tolerance``, the result keeps only the largest Walsh
    terms, and is within it at every address.
    """
    setting, polynomial = asked_setting(objective, num_ancillas), _dense(phases)
    return _within(polynomial, tolerance, setting)


def synth_diagonal_gray(phases: Sequence[Any], *, ancilla: bool = False) -> QuantumCircuit:
    """Build ``diag(exp(i phases))`` on a Gray path (Theorem 2).

    GP*(n) takes at most ``2**n - 2`` CX; GP(n), on a clean last qubit, ``2**n``.
    """
    return _gray(_dense(phases), ancilla)


def synth_sparse_diagonal(
    terms: Mapping[tuple[int, ...], Any],
    num_qubits: int,
    *,
    objective: Objective = "balanced",
    num_ancillas: int = 0,
    tolerance: float = 0.0,
) -> QuantumCircuit:
    """Build the product of ``exp(-i angle Z...Z / 2)`` for each ``qubits: angle``.

    The objective picks among all the parity networks. No table of size ``2**n`` is built.
    ``num_ancillas`` clean qubits, which come last, lower the depth when the terms are many.
    A ``tolerance`` in operator norm lets the smallest terms go.
    """
    setting, polynomial = asked_setting(objective, num_ancillas), _sparse(terms, num_qubits)
    return _within(polynomial, tolerance, setting)


def synth_sparse_diagonal_gray(
    terms: Mapping[tuple[int, ...], Any], num_qubits: int, *, ancilla: bool = False
) -> QuantumCircuit:
    """Build :func:`synth_sparse_diagonal`'s operator on GP*(n, k), or GP(n, k) with ``ancilla``.

    All ``T`` terms of weight up to ``k`` take at most ``2T`` CX (Theorem 3).
    """
    return _gray(_sparse(terms, num_qubits), ancilla)


def synth_sparse_diagonal_rounds(
    terms: Mapping[tuple[int, ...], Any], num_qubits: int
) -> QuantumCircuit:
    """Build :func:`synth_sparse_diagonal`'s operator by the prefix and suffix scheme.

    All ``T`` terms of weight up to ``k`` take depth ``O(T / n)`` (Theorem 5).
    """
    polynomial = _sparse(terms, num_qubits)
    if num_qubits > 2 * MAX_SUFFIX:
        raise ValueError(f"this scheme is limited to {2 * MAX_SUFFIX} qubits, not {num_qubits}")
    return _along(polynomial, sparse_rounds(parities(polynomial), num_qubits))

"""Target groups: the 2-divisible Abelian groups over which an rUCG is defined."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import CircuitInstruction, Gate, Operation, QuantumCircuit
from qiskit.circuit.library import GlobalPhaseGate, PhaseGate, RXGate, RYGate, RZGate, UnitaryGate
from qiskit.quantum_info import Operator, Pauli, SparsePauliOp

from ...algebra import gf2, paulis
from ...algebra.angles import Angle, SymbolicAngle, drop_zero_terms, sum_angles, to_parameter
from ...algebra.limits import MAX_MATRIX_QUBITS, UNITARY_ATOL, ZERO
from ...algebra.spectra import joint_eigenbasis
from ...algebra.transforms import walsh
from ...patterns import arguments
from ...patterns.base import Pattern
from ...patterns.forms import table_polynomial
from ...patterns.polynomial import PhasePolynomial, PolynomialBuilder
from ...patterns.shapes import Cliffords, Conjugated, Multiplexer
from ...target.setting import Setting
from ..table import pattern_gates


class Eigenform(NamedTuple):
    """A change of basis on the targets, after which each given element is a polynomial."""

    basis: Pattern
    polynomials: list[PhasePolynomial]


class TargetGroup:
    """A family of gates ``U(a)`` with ``U(a + b) = U(a) U(b)``: the targets of an rUCG.

    That rule is your promise, and is not checked. Elements are real numbers, parameter expressions
    or vectors of those; with ``modulus``, they are integers. For any other group, subclass and
    override ``add``, ``negate`` and ``halve``. You may also override ``unitary`` and
    ``controlled``.

    :func:`synth_rucg_depth` diagonalises such a group numerically, so it needs bound values and at
    most 10 target qubits.

    Args:
        num_qubits: The width of ``U(a)``.
        unitary: Builds ``U(a)`` as a gate, a circuit or a matrix.
        modulus: An odd number, for the integers modulo it.

    Raises:
        ValueError: The modulus is even, or ``num_qubits`` is negative.
        TypeError: ``unitary`` is neither given nor overridden.

    References:
        The 2-divisible Abelian groups of Xu et al., https://arxiv.org/abs/2512.08675.
    """

    def __init__(
        self,
        num_qubits: int,
        unitary: Callable[[Any], Any] | None = None,
        *,
        modulus: int | None = None,
    ) -> None:
        self.num_qubits = arguments.whole_number(num_qubits, "num_qubits")
        self.modulus = None if modulus is None else arguments.whole_number(modulus, "modulus", 1)
        if self.modulus is not None and self.modulus % 2 == 0:
            raise ValueError(f"the modulus must be odd: modulo the even {modulus}, 1 has no half")
        if not callable(unitary) and type(self).unitary is TargetGroup.unitary:
            raise TypeError("unitary must be a function that builds U(a)")
        self._unitary = unitary

    def add(self, a: Any, b: Any) -> Any:
        """Return ``a + b``."""
        return a + b if self.modulus is None else (a + b) % self.modulus

    def negate(self, a: Any) -> Any:
        """Return ``-a``."""
        return -a if self.modulus is None else -a % self.modulus

    def halve(self, a: Any) -> Any:
        """Return any ``h`` with ``h + h = a``."""
        return a / 2 if self.modulus is None else a * (self.modulus + 1) // 2 % self.modulus

    def unitary(self, a: Any) -> Gate:
        """Return ``U(a)``."""
        assert self._unitary is not None
        made = self._unitary(a)
        if isinstance(made, QuantumCircuit):
            made = made.to_gate()
        elif not isinstance(made, Operation):
            made = UnitaryGate(arguments.unitary_stack([made], "U(a)")[0])
        if made.num_qubits != self.num_qubits:
            raise ValueError(f"U(a) acts on {made.num_qubits} qubits, not {self.num_qubits}")
        return made

    def controlled(self, a: Any) -> Operation:
        """Return ``U(a)`` under one control, which is its first qubit."""
        gate = self.unitary(a)
        return gate.control(1, annotated=not CircuitInstruction(gate).is_standard_gate())

    @property
    def _custom(self) -> bool:
        return type(self).add is not TargetGroup.add

    def _element(self, value: Any) -> Any:
        """Check a user's element, and return it in the form that is computed with."""
        if self._custom:
            return value
        if self.modulus is not None:
            if not isinstance(value, Integral):
                raise TypeError(f"targets modulo {self.modulus} must be integers, not {value!r}")
            return int(value) % self.modulus
        if isinstance(value, list | tuple | np.ndarray):
            return np.array([arguments.real_angle(entry, "targets") for entry in value])
        return arguments.real_angle(value, "targets")

    def _value(self, element: Any) -> Any:
        """Return a computed element in the form that users know."""
        if self._custom or self.modulus is not None:
            return element
        if isinstance(element, np.ndarray):
            return np.array([to_parameter(drop_zero_terms(entry)) for entry in element.tolist()])
        return to_parameter(drop_zero_terms(element))

    def _is_zero(self, element: Any) -> bool:
        if self._custom:
            return False
        entries = map(drop_zero_terms, np.ravel(element).tolist())
        return all(not isinstance(entry, SymbolicAngle) and abs(entry) < ZERO for entry in entries)

    def _eigenform(self, elements: Sequence[Any]) -> Eigenform:
        if self.num_qubits > MAX_MATRIX_QUBITS:
            raise ValueError(f"cannot diagonalise targets of over {MAX_MATRIX_QUBITS} qubits")
        gates = [self.unitary(self._value(element)) for element in elements]
        if any(getattr(p, "parameters", None) for gate in gates for p in gate.params):
            raise ValueError("cannot diagonalise a custom group's targets with unbound parameters")
        basis, values = _joint(np.array([Operator(gate).data for gate in gates]), "targets")
        return Eigenform(_basis(basis), [table_polynomial(np.angle(row)) for row in values])


def _joint(matrices: np.ndarray, what: str) -> tuple[np.ndarray, np.ndarray]:
    joint = joint_eigenbasis(matrices)
    if joint is None:
        raise ValueError(f"the {what} do not commute")
    return joint


def _basis(columns: np.ndarray) -> Pattern:
    return Multiplexer(columns.conj().T[None])


class _LinearGroup(TargetGroup):
    """``U(a) = exp(-i sum(a[j] H[j]))``, each ``H[j]`` being a known polynomial in one basis."""

    def __init__(self, basis: Pattern, generators: Sequence[PhasePolynomial]) -> None:
        super().__init__(generators[0].num_qubits)
        self._basis, self._generators = basis, generators

    def _element(self, value: Any) -> Any:
        element = super()._element(value)
        if np.size(element) != len(self._generators):
            raise ValueError(
                f"each target must be {len(self._generators)} number(s), not {value!r}"
            )
        return element if len(self._generators) > 1 else np.ravel(element).tolist()[0]

    def _polynomial(self, element: Any) -> PhasePolynomial:
        builder = PolynomialBuilder(self.num_qubits)
        weighted = list(zip(np.ravel(element).tolist(), self._generators, strict=True))
        builder.add_phase(sum_angles(weight * generator.phase for weight, generator in weighted))
        for weight, generator in weighted:
            for mask, angle in generator.angles.items():
                builder.add_parity(mask, weight * angle)
        return builder.build()

    def _eigenform(self, elements: Sequence[Any]) -> Eigenform:
        return Eigenform(self._basis, [self._polynomial(element) for element in elements])

    def unitary(self, a: Any) -> Gate:
        wires = tuple(range(self.num_qubits))
        pattern = Conjugated(self._basis, wires, self._polynomial(self._element(a)))
        circuit = pattern_gates(pattern, Setting()).to_circuit()
        circuit.name = "target"
        return circuit.to_gate()


class PhaseGroup(_LinearGroup):
    """``U(a) = exp(i a)`` on no qubits: the rUCG is a diagonal on its controls."""

    def __init__(self) -> None:
        super().__init__(Cliffords(()), [PhasePolynomial(0, {}, 1.0)])

    def unitary(self, a: Any) -> Gate:
        return GlobalPhaseGate(a)

    def controlled(self, a: Any) -> Operation:
        return PhaseGate(a)


class RotationGroup(_LinearGroup):
    """The rotations of one qubit about an axis. An element is the angle.

    Args:
        axis: ``"x"``, ``"y"``, ``"z"`` or a Bloch vector.

    Raises:
        ValueError: The axis is none of those, or is the zero vector.
    """

    def __init__(self, axis: str | Sequence[float]) -> None:
        frame = np.reshape(arguments.axis_frame(axis), (1, 2, 2)).astype(complex)
        super().__init__(Multiplexer(frame), [PhasePolynomial(1, {1: 1.0})])
        self._axis = axis.lower() if isinstance(axis, str) else ""

    def unitary(self, a: Any) -> Gate:
        named = {"x": RXGate, "y": RYGate, "z": RZGate}.get(self._axis)
        return super().unitary(a) if named is None else named(a)


class HamiltonianGroup(_LinearGroup):
    """The evolutions ``U(a) = exp(-i sum(a[j] * hamiltonians[j]))`` under commuting operators.

    Args:
        hamiltonians: One Hermitian operator, or a list of them. Sums of Pauli strings that all
            commute may have any width. Others are handled as matrices.

    Raises:
        ValueError: There is no operator, or they are not Hermitian, differ in width or do not
            commute.
    """

    def __init__(self, hamiltonians: Any) -> None:
        single = isinstance(hamiltonians, SparsePauliOp | Pauli | Operator)
        operators = [hamiltonians] if single or _is_matrix(hamiltonians) else list(hamiltonians)
        if not operators:
            raise ValueError("hamiltonians must not be empty")
        form = None
        if all(isinstance(operator, SparsePauliOp | Pauli) for operator in operators):
            form = _pauli_form([SparsePauliOp(operator).simplify(0, 0) for operator in operators])
        super().__init__(*(form or _matrix_form(operators)))


def _is_matrix(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.ndim == 2


def _pauli_form(operators: list[SparsePauliOp]) -> Eigenform | None:
    if len({operator.num_qubits for operator in operators}) > 1:
        raise ValueError("the Hamiltonians must act on the same number of qubits")
    weights = np.concatenate([operator.coeffs for operator in operators])
    if not np.isfinite(weights).all() or np.abs(weights.imag).max() > UNITARY_ATOL:
        raise ValueError("the Hamiltonians must be finite and Hermitian")
    x = np.concatenate([operator.paulis.x for operator in operators])
    z = np.concatenate([operator.paulis.z for operator in operators])
    if not paulis.all_commute(x, z):
        if x.shape[1] > MAX_MATRIX_QUBITS:
            raise ValueError("the Hamiltonians' Pauli strings do not commute")
        return None
    gates, strings, signs = paulis.diagonalise(x, z)
    terms = iter(zip(gf2.from_matrix(strings), (signs * weights.real).tolist(), strict=True))
    generators = []
    for operator in operators:
        angles: dict[int, Angle] = {
            m: 2 * w for m, w in (next(terms) for _ in range(operator.size))
        }
        generators.append(PhasePolynomial(x.shape[1], angles))
    return Eigenform(Cliffords(tuple(gates)), generators)


def _matrix_form(operators: Sequence[Any]) -> Eigenform:
    stack = arguments.matrix_stack(operators, "hamiltonians")
    if np.abs(stack - stack.conj().swapaxes(1, 2)).max() > UNITARY_ATOL:
        raise ValueError("the Hamiltonians must be Hermitian")
    basis, values = _joint(stack, "Hamiltonians")
    return Eigenform(_basis(basis), [_generator(-row.real) for row in values])


def _generator(phases: np.ndarray) -> PhasePolynomial:
    """The polynomial of a table that will be scaled, and so must not be reduced modulo 2 pi."""
    angles = enumerate((walsh(phases) * (-2 / len(phases))).tolist())
    size = len(phases).bit_length() - 1
    return PhasePolynomial(size, {mask: a for mask, a in angles if abs(a) > ZERO / len(phases)})


class MatrixGroup(_LinearGroup):
    """The unitaries that are diagonal in the joint eigenbasis of some; elements are eigenphases."""

    def __init__(self, matrices: Sequence[Any]) -> None:
        basis, values = _joint(arguments.unitary_stack(matrices, "targets"), "targets")
        super().__init__(_basis(basis), [_generator(row) for row in np.eye(len(basis))])
        self.elements = list(np.angle(values))


class AdderGroup(TargetGroup):
    """Addition modulo an odd number. Basis states from the modulus up are left alone.

    Args:
        modulus: An odd number from 3 to 1023. Each addition is built from its matrix.

    Raises:
        ValueError: The modulus is even or out of range.
    """

    def __init__(self, modulus: int) -> None:
        self._size = arguments.whole_number(modulus, "modulus", 2)
        super().__init__((self._size - 1).bit_length(), modulus=modulus)
        if self.num_qubits > MAX_MATRIX_QUBITS:
            raise ValueError(f"the modulus must be below 2**{MAX_MATRIX_QUBITS}, not {modulus}")

    def unitary(self, a: Any) -> Gate:
        images = np.arange(1 << self.num_qubits)
        images[: self._size] = (images[: self._size] + a) % self._size
        return UnitaryGate(np.eye(len(images))[:, images], label=f"+{a} mod {self._size}")

    def _eigenform(self, elements: Sequence[Any]) -> Eigenform:
        size, side = self._size, 1 << self.num_qubits
        basis = np.eye(side, dtype=complex)
        basis[:size, :size] = np.fft.fft(np.eye(size), norm="ortho")
        modes = np.where(np.arange(side) < size, np.arange(side), 0)
        tables = (2 * np.pi * (modes * a % size) / size for a in elements)
        return Eigenform(_basis(basis), [table_polynomial(table) for table in tables])

"""The builder to which every construction writes its gates."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from qiskit.circuit import QuantumCircuit

from ..algebra import su2
from ..algebra.angles import (
    Angle,
    SymbolicAngle,
    multiple_of,
    sum_angles,
)
from ..algebra.limits import ZERO
from ..algebra.su2 import Matrix
from ..patterns.shapes import CascadeStep, QubitPair
from .circuit import RELABELLING_SWAP, Circuit
from .definitions import flatten
from .fixed import FixedGates
from .from_qiskit import from_definition
from .gates import GateEntry, one_qubit_matrix, relabel_entries
from .to_qiskit import to_qiskit

_MARGOLUS = su2.ry(math.pi / 4), su2.ry(-math.pi / 4)


class GateList:
    """Gates by name, wires and angles. Neighbouring numeric one-qubit gates are multiplied out."""

    def __init__(self, num_qubits: int) -> None:
        self.num_qubits = num_qubits
        self.entries: list[GateEntry] = []
        self.phases: list[Angle] = []
        self._pending: dict[int, Matrix] = {}

    def one(self, matrix: Matrix, wire: int) -> None:
        """Append a one-qubit unitary."""
        if matrix is not su2.ID:
            self._pending[wire] = su2.mul(matrix, self._pending.get(wire, su2.ID))

    def layer(self, matrices: Mapping[int, Matrix]) -> None:
        """Append a one-qubit unitary on each of some wires."""
        for wire, matrix in matrices.items():
            self.one(matrix, wire)

    def rz(self, angle: Angle, wire: int) -> None:
        """Append a Z rotation."""
        if isinstance(angle, SymbolicAngle):
            self.gate("rz", (wire,), (angle,))
        elif angle:
            self.one(su2.rz(angle), wire)

    def gate(self, name: str, wires: tuple[int, ...], params: tuple[Any, ...] = ()) -> None:
        """Append any standard gate."""
        for wire in wires:
            if wire in self._pending:
                self._flush(wire)
        self.entries.append((name, wires, params))

    def cx(self, control: int, target: int) -> None:
        """Append a CX."""
        self.gate("cx", (control, target))

    def network(self, cx_pairs: Iterable[QubitPair]) -> None:
        """Append CX gates."""
        for cx_pair in cx_pairs:
            self.gate("cx", cx_pair)

    def zz(self, angle: Angle, a: int, b: int) -> None:
        """Append a ZZ rotation with the fewest two-qubit gates: :func:`zz_gates` of them."""
        quarters = multiple_of(angle, math.pi / 2)
        if quarters is None:
            self.cx(a, b)
            self.rz(angle, b)
            self.cx(a, b)
            return
        if quarters % 2:
            self.gate("cz", (a, b))
        self.rz(angle, a)
        self.rz(angle, b)
        self.phases.append(angle / 2)

    def step(self, step: CascadeStep, a: int, b: int) -> None:
        """Append a step of a cascade."""
        self.layer({a: step.before[0], b: step.before[1]})
        self.zz(step.angle, a, b)
        self.layer({a: step.after[0], b: step.after[1]})

    def margolus(self, outer: int, middle: int, target: int) -> None:
        """Append a Toffoli up to the sign of one basis state: 3 CX."""
        up, down = _MARGOLUS
        self.one(up, target)
        for control, turn in ((outer, up), (middle, down), (outer, down)):
            self.cx(control, target)
            self.one(turn, target)

    def extend(self, other: GateList, wires: Sequence[int] | None = None) -> None:
        """Append another list, its wire ``i`` on ``wires[i]``; with no wires, widen to hold it."""
        if wires is None:
            wires, self.num_qubits = range(other.num_qubits), max(self.num_qubits, other.num_qubits)
        for name, own, params in other.entries:
            self.gate(name, tuple([wires[wire] for wire in own]), params)
        for wire, matrix in other._pending.items():
            self.one(matrix, wires[wire])
        self.phases += other.phases

    def include(self, circuit: QuantumCircuit, wires: Sequence[int]) -> None:
        """Append a circuit without parameters, unrolled to CX and one-qubit gates."""
        entries, phase = from_definition(circuit, wires)
        self.phases.append(phase)
        for name, own, params in flatten(entries, self.phases, _needs_unrolling):
            if name == "cx":
                self.cx(*own)
            elif name:
                self.one(one_qubit_matrix(name, params), own[0])
            else:
                self.one(su2.from_array(params[0].instruction.matrix), own[0])

    def inverse(self) -> GateList:
        """Return the inverse."""
        result = GateList(self.num_qubits)
        for name, wires, params in reversed(self.finished().entries):
            order = (0, 2, 1) if name == "u" else range(len(params))
            result.entries.append((name, wires, tuple(-params[i] for i in order)))
        result.phases = [-phase for phase in self.phases]
        return result

    def cx_pairs(self) -> list[QubitPair]:
        """Return the wires of the two-qubit gates; swaps only relabel, and do not count."""
        return [(w[0], w[1]) for name, w, _ in self.entries if len(w) == 2 and name != "swap"]

    def finished(self) -> GateList:
        """Write out the one-qubit gates that still wait."""
        for wire in list(self._pending):
            self._flush(wire)
        return self

    def _flush(self, wire: int) -> None:
        matrix = self._pending.pop(wire)
        if matrix is su2.H or matrix is su2.X:
            self.entries.append(("h" if matrix is su2.H else "x", (wire,), ()))
        elif su2.is_diagonal(matrix):
            angle = cmath.phase(matrix[3] / matrix[0])
            self.phases.append(cmath.phase(matrix[0]) + angle / 2)
            if abs(angle) > ZERO:
                self.entries.append(("rz", (wire,), (angle,)))
        else:
            first, turn, last, phase = su2.euler_zyz(matrix)
            self.phases.append(phase - (first + last) / 2)
            self.entries.append(("u", (wire,), (turn, last, first)))

    def placed(self, wires: Sequence[int]) -> tuple[list[GateEntry], Angle]:
        """Return the operations, wire ``i`` on ``wires[i]``, and their global phase."""
        entries = [
            ("", entry[1], (RELABELLING_SWAP,)) if entry[0] == "swap" else entry
            for entry in relabel_entries(self.finished().entries, wires)
        ]
        return entries, sum_angles(self.phases)

    def to_circuit(self, native: frozenset[str] = frozenset()) -> QuantumCircuit:
        """Return the gates as a Qiskit circuit, for a machine that runs the ``native`` ones."""
        entries, phase = self.placed(range(self.num_qubits))
        return to_qiskit(
            Circuit(QuantumCircuit(self.num_qubits), entries, phase, FixedGates(native))
        )


def zz_gates(angle: Angle) -> int:
    """Return how many CX a ZZ rotation needs."""
    quarters = multiple_of(angle, math.pi / 2)
    return 2 if quarters is None else quarters % 2


def _needs_unrolling(entry: GateEntry) -> bool:
    name, wires, params = entry
    if len(wires) == 1:
        return not name and params[0].instruction.matrix is None
    return name != "cx"

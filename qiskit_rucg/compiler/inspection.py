"""What a compiled circuit costs, and what is wrong with it that Qiskit does not notice."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from qiskit.circuit import Parameter, QuantumCircuit
from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Target

from ..ir.depth import Cost
from ..ir.from_qiskit import from_qiskit
from ..ir.gates import CONTROL_FLOW, NOT_GATES
from ..target.angle_limits import refused_angles
from ..target.machine import Machine
from ..target.measure import open_wide_gates
from ..target.noise import Faults


@dataclass(eq=False)
class Inspection:
    """Each figure is worked out when it is first asked for: a circuit with no rival needs none.

    Attributes:
        dag: The compiled circuit.
        parameters: Those that the user may bind.
        target: The user's, if there is one.
        machine: What it was compiled for.
    """

    dag: DAGCircuit
    parameters: Collection[Parameter]
    target: Target | None
    machine: Machine

    @cached_property
    def circuit(self) -> QuantumCircuit:
        """The circuit without its global phase, which primitives drop."""
        circuit = dag_to_circuit(self.dag, copy_operations=False)
        circuit.global_phase = 0
        return circuit

    @cached_property
    def cost(self) -> Cost:
        """Its count and depth. With no basis, a wide gate would seem free, so it is built first."""
        machine = self.machine
        return machine.model.measure(
            self.circuit if machine.native else open_wide_gates(self.circuit)
        )

    @cached_property
    def defects(self) -> frozenset[object]:
        """Its gates that the target may refuse, and the parameters that no gate holds."""
        circuit, machine, defects = self.circuit, self.machine, set[object]()
        if machine.native:
            defects |= circuit.count_ops().keys() - machine.native - NOT_GATES - CONTROL_FLOW
        if circuit.num_parameters < len(self.parameters):
            defects |= set(self.parameters).difference(circuit.parameters)
        if machine.limited:
            defects.update(refused_angles(from_qiskit(circuit), self.target, machine.limited))
        return frozenset(defects)

    @cached_property
    def faults(self) -> Faults:
        """Its expected faults; none if the target gives no error rates."""
        if (calibration := self.machine.calibration) is None:
            return Faults(0.0, 0.0, frozenset())
        return calibration.count_faults(self.circuit)

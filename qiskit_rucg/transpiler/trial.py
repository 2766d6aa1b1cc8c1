"""Compiling a circuit as the rest of the preset pipeline will, to see what it really costs."""

from __future__ import annotations

import copy
from functools import cached_property

from qiskit.circuit import CONTROL_FLOW_OP_NAMES, QuantumCircuit, get_control_flow_name_mapping
from qiskit.exceptions import QiskitError
from qiskit.transpiler import PassManagerConfig, StagedPassManager, Target, preset_passmanagers

from ..qiskit_internals import STANDARD_GATES
from ..synthesis.cost import Cost
from .measure import measured

_ONE_GATE_EACH = {"cx", "cz", "ecr"}
_ONE_QUBIT = {name for name, gate in STANDARD_GATES.items() if gate.num_qubits < 2}
_NOT_GATES = {"measure", "reset", "barrier", "delay"}


class Trial:
    """Stock Qiskit with the user's options and seed."""

    def __init__(self, config: PassManagerConfig, level: int) -> None:
        self._config, self._level = config, level

    @cached_property
    def _pipeline(self) -> StagedPassManager:
        config = copy.copy(self._config)
        config.init_method = "default"
        if not config.basis_gates:  # nothing would be decomposed, and so nothing could be counted
            config.basis_gates = ["cx", "rz", "sx", "x", *CONTROL_FLOW_OP_NAMES]
            config.target = Target.from_configuration(
                config.basis_gates,
                coupling_map=config.coupling_map,
                custom_name_mapping=get_control_flow_name_mapping(),
            )
        pipeline = getattr(preset_passmanagers, f"level_{self._level}_pass_manager")(config)
        pipeline.scheduling = None
        return pipeline

    def cost(self, circuit: QuantumCircuit) -> Cost | None:
        """Return the compiled cost; ``None`` if Qiskit refuses the circuit with these options."""
        try:
            return measured(self._pipeline.run(circuit))
        except (QiskitError, TypeError):  # the latter when level 3 cancels a parameter
            return None

    def is_ordinary(self) -> bool:
        """Say whether the options are those for which the estimates of stock Qiskit hold."""
        config = self._config
        exact = config.approximation_degree == 1
        names = set(config.basis_gates or ()) - _NOT_GATES - set(CONTROL_FLOW_OP_NAMES)
        entanglers = names - _ONE_QUBIT
        custom = config.translation_method or config.optimization_method
        routed = config.routing_method != "none" or config.coupling_map is None
        continuous = not names.isdisjoint(("rz", "u", "u3", "p", "u1", "r", "rx", "ry"))
        return (
            exact and routed and not custom and continuous and set() < entanglers <= _ONE_GATE_EACH
        )

    def bound(self, circuit: QuantumCircuit) -> Cost | None:
        """Return a cost that compiling cannot raise, if one is plain without compiling."""
        if self._config.coupling_map is not None or not self.is_ordinary():
            return None
        for step in circuit.data:
            if not step.is_standard_gate():
                if step.name not in _NOT_GATES:
                    return None
            elif len(step.qubits) > 1 and step.name not in _ONE_GATE_EACH:
                return None
        return measured(circuit)

"""Targets that run a gate at one angle only, or within bounds."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator

from qiskit.circuit import ParameterExpression, QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.exceptions import QiskitError
from qiskit.transpiler import Target
from qiskit.transpiler.passes import WrapAngles

from ..ir.circuit import Circuit
from ..ir.gates import GATES, is_bound


def limited_gates(target: Target | None) -> frozenset[str]:
    """Return the standard gates that a target does not run at every angle."""
    if target is None:
        return frozenset()
    names = (name for name in target.operation_names if name in GATES and GATES[name].num_params)
    return frozenset(
        name
        for name in names
        if target.gate_has_angle_bounds(name)
        or not all(
            isinstance(a, ParameterExpression) for a in target.operation_from_name(name).params
        )
    )


def wraps_rzz(target: Target) -> bool:
    """Say whether Qiskit has a rule that brings any ``rzz`` into the target's bounds."""
    if not target.gate_has_angle_bounds("rzz"):
        return False
    probe = QuantumCircuit(max(target.num_qubits or 0, 2))
    for angle in (-math.tau, math.tau):
        probe.rzz(angle, *min(target.qargs_for_operation_name("rzz") or [(0, 1)]))
    try:
        WrapAngles(target).run(circuit_to_dag(probe))
    except (KeyError, QiskitError):  # there is no rule
        return False
    return True


def refused_angles(circuit: Circuit, target: Target, names: Collection[str]) -> Iterator[str]:
    """Yield each gate of these names, at any depth, that the target may not take as it stands.

    An unbound angle counts, since it can be bound to anything.
    """
    for name, _, params in circuit.entries:
        if not name:
            for body in params[0].bodies:
                yield from refused_angles(body, target, names)
            name = params[0].name
            params = params[0].instruction.params if name in names else ()
        if name in names and not (
            is_bound(params) and target.instruction_supported(name, parameters=list(params))
        ):
            yield f"{name}{tuple(map(str, params))}"

"""Replacing the bodies of control-flow operations."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from .circuit import Circuit, Opaque, opaque_operations
from .to_qiskit import to_qiskit


def map_bodies(circuit: Circuit, rewrite: Callable[[Circuit], Circuit]) -> Circuit:
    """Rewrite each control-flow body that is not fixed; return the same circuit if none changes.

    The bodies' reports join the circuit's own, with their qubits renumbered.
    """
    if not any(opaque.bodies for opaque in circuit.view(opaque_operations)):
        return circuit
    entries, records, has_changed = list(circuit.entries), [], False
    for place, (name, wires, params) in enumerate(entries):
        if name or params[0].is_fixed:
            continue
        old, bodies = params[0], list(map(rewrite, params[0].bodies))
        for record in (record for body in bodies for record in body.report):
            records.append(replace(record, qubits=tuple(wires[q] for q in record.qubits)))
        if any(a.entries is not b.entries for a, b in zip(old.bodies, bodies, strict=True)):
            bodies = [replace(body, report=()) for body in bodies]
            entries[place], has_changed = (name, wires, (with_bodies(old, bodies),)), True
    if has_changed:
        return circuit.rewritten(entries, circuit.phase, *records)
    return replace(circuit, report=(*circuit.report, *records)) if records else circuit


def with_bodies(opaque: Opaque, bodies: Sequence[Circuit]) -> Opaque:
    """Return a control-flow operation with other bodies."""
    operation = opaque.operation.replace_blocks(list(map(to_qiskit, bodies)))
    return replace(
        opaque, instruction=opaque.instruction.replace(operation=operation), bodies=bodies
    )

"""Two circuits as plain gates on numbered wires, with where each qubit starts and ends."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from qiskit import transpile
from qiskit.circuit import QuantumCircuit
from qiskit.exceptions import QiskitError

from ..qiskit_internals import appender

_BASIS = ["u", "cx", "cz"]


class Uncheckable(Exception):
    """The circuits are beyond what can be compared; the message says why."""


class Side(NamedTuple):
    """One circuit of the two.

    Attributes:
        circuit: Its unitary part, without the wires that nothing uses.
        starts: The wire on which each logical qubit starts; other wires start and end as zero.
        ends: The wire on which it ends.
        measured: The wire that each classical bit finally records.
    """

    circuit: QuantumCircuit
    starts: list[int]
    ends: list[int]
    measured: dict[int, int]


def sides(
    original: QuantumCircuit,
    compiled: QuantumCircuit,
    clean: Collection[int],
    rng: np.random.Generator,
) -> tuple[Side, Side]:
    """Bind both circuits to the same random values, and lower them."""
    size = original.num_qubits
    names = sorted({p.name for circuit in (original, compiled) for p in circuit.parameters})
    values = dict(zip(names, rng.uniform(0.2, 1.0, len(names)), strict=True))
    starts = ends = list(range(size))
    layout = compiled.layout
    if layout is not None and layout is not original.layout and layout != original.layout:
        starts = layout.initial_index_layout(filter_ancillas=True)[:size]
        ends = layout.final_index_layout(filter_ancillas=True)[:size]
    if compiled.num_qubits < size or len(starts) < size:
        raise ValueError(f"the compiled circuit does not hold the original's {size} qubits")
    plain = list(range(size))
    return _side(original, values, plain, plain, clean), _side(
        compiled, values, starts, ends, clean
    )


def _side(
    circuit: QuantumCircuit,
    values: dict[str, float],
    starts: list[int],
    ends: list[int],
    clean: Collection[int],
) -> Side:
    if circuit.has_control_flow_op() or circuit.num_vars:
        raise Uncheckable("a circuit has control flow or classical variables")
    try:
        bound = circuit.assign_parameters({p: values[p.name] for p in circuit.parameters})
        flat = transpile(
            bound, basis_gates=_BASIS, optimization_level=0, qubits_initially_zero=False
        )
    except QiskitError as error:
        raise Uncheckable(f"a circuit cannot be unrolled: {str(error)[:200]}") from None
    index = {qubit: i for i, qubit in enumerate(flat.qubits)}
    unknown = {wire for q, wire in enumerate(starts) if q not in clean}
    steps, measured, ended = [], {}, set()
    for step in flat.data:
        wires = [index[qubit] for qubit in step.qubits]
        if step.name in ("barrier", "delay") or (step.name == "reset" and wires[0] not in unknown):
            continue
        if step.name == "measure":
            measured[flat.find_bit(step.clbits[0]).index] = wires[0]
            ended.update(wires)
        elif step.name not in _BASIS:
            raise Uncheckable(f"a circuit has a {step.name} on a qubit in an unknown state")
        elif not ended.isdisjoint(wires):
            raise Uncheckable("a circuit has a measurement that is not final")
        elif not np.isfinite(step.params).all():
            raise Uncheckable("a circuit has an angle that is not finite")
        else:
            steps.append((step, wires))
        unknown.update(wires)
    used = {wire: i for i, wire in enumerate(sorted(unknown.union(starts, ends)))}
    out = QuantumCircuit(len(used), global_phase=flat.global_phase)
    append, qubits = appender(out), out.qubits
    for step, wires in steps:
        append(step.replace(qubits=[qubits[used[wire]] for wire in wires]))
    recorded = {bit: used[wire] for bit, wire in measured.items()}
    return Side(out, [used[wire] for wire in starts], [used[wire] for wire in ends], recorded)

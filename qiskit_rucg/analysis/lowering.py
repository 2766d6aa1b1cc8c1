"""The view of a circuit as Clifford gates and Z rotations, and the way back."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from qiskit.circuit import Gate
from qiskit.circuit import Instruction as QiskitInstruction
from qiskit.exceptions import QiskitError
from qiskit.transpiler import OptimizationMetric
from qiskit.transpiler.passes import HighLevelSynthesis

from ..algebra import su2
from ..algebra.angles import Angle, sum_angles
from ..ir.circuit import Circuit, Opaque, gate_names, opaque_operations
from ..ir.clifford_rz import T_PER_ROTATION, CliffordRzList, matrix_to_clifford_rz
from ..ir.depth import either_of
from ..ir.fixed import FixedGates
from ..ir.from_qiskit import from_qiskit, real_angles
from ..ir.gates import CONTROL_FLOW, GATES, NOT_GATES, GateEntry
from ..ir.masking import HIDDEN, run_qiskit_pass
from ..target.cost import TCost, t_cost
from .readers.composites import inline_definition
from .readers.routines import MAX_NESTING

_BUILT_ON_ANCILLAS = frozenset(("mcx", "c3x"))
_FREE = TCost(0, 0)


def lower_to_clifford_rz(circuit: Circuit, starts_at_zero: bool = False) -> CliffordRzList:
    """Write out a circuit, with its wide gates built as Qiskit builds them for Clifford+T.

    What is fixed or cannot be read stays an entry with no name, and gets its likely cost as a
    last parameter.
    """
    circuit = _unroll(circuit, starts_at_zero)
    constants: dict[GateEntry, CliffordRzList] = {}
    out = CliffordRzList((), [circuit.phase])
    for entry in circuit.entries:
        name, wires, params = entry
        if not params:
            if (known := constants.get(entry)) is None:
                known = constants[entry] = CliffordRzList()
                known.add(name, wires)
            out.entries += known.entries
            out.phases += known.phases
        elif name:
            out.add(name, wires, params)
        elif len(wires) == 1 and _is_matrix(params[0]) and not params[0].is_fixed:
            out.extend(matrix_to_clifford_rz(su2.from_array(params[0].instruction.matrix)), wires)
        else:
            out.entries.append(("", wires, (params[0], closed_t_cost(params[0], len(wires)))))
    return out


def from_clifford_rz(circuit: Circuit, gates: CliffordRzList) -> Circuit:
    """Return the circuit with these gates for its own, the T gates under their names."""
    named = gates.gate_list(circuit.num_qubits)
    entries = [e if e[0] else ("", e[1], e[2][:1]) for e in named.entries]
    return circuit.rewritten(entries, sum_angles(named.phases))


def needs_no_ancilla(name: str) -> bool:
    """Say whether this is a standard gate that Qiskit builds alike whatever qubits are spare."""
    return name in GATES and name not in _BUILT_ON_ANCILLAS


def _is_matrix(opaque: Opaque) -> bool:
    return opaque.name == "unitary" and opaque.instruction.matrix is not None


def _unroll(circuit: Circuit, starts_at_zero: bool) -> Circuit:
    """Have Qiskit build the other gates. Matrices stay, since their definitions are rounded."""
    opaques = circuit.view(opaque_operations)
    is_flat = all(o.is_fixed or o.bodies or _is_matrix(o) for o in opaques)
    if is_flat and circuit.view(gate_names).isdisjoint(_BUILT_ON_ANCILLAS):
        return circuit
    fixed, phases = circuit.fixed, [circuit.phase]
    entries = list(_inline_users_gates(circuit.entries, fixed, phases, MAX_NESTING))
    circuit = circuit.rewritten(entries, sum_angles(phases))
    basis = {*filter(needs_no_ancilla, GATES), *NOT_GATES, *CONTROL_FLOW, "unitary", HIDDEN}
    synthesis = HighLevelSynthesis(
        basis_gates=sorted(basis | fixed.native | fixed.chosen),
        qubits_initially_zero=starts_at_zero,
        optimization_metric=OptimizationMetric.COUNT_T,
    )
    try:
        return run_qiskit_pass(circuit, synthesis)
    except QiskitError:  # a gate with no definition
        return circuit


def _inline_users_gates(
    entries: Iterable[GateEntry], fixed: FixedGates, phases: list[Angle], nesting: int
) -> Iterator[GateEntry]:
    """Open the gates that are only a definition, so that the importer sees what they hold."""
    for entry in entries:
        is_open = nesting and not entry[0] and not entry[2][0].is_fixed
        is_plain = is_open and type(entry[2][0].operation) in (Gate, QiskitInstruction)
        if is_plain and (found := inline_definition(entry, fixed)):
            phases.append(found[1])
            yield from _inline_users_gates(found[0], fixed, phases, nesting - 1)
        else:
            yield entry


def closed_t_cost(opaque: Opaque, width: int) -> TCost:
    """Return the likely cost of an operation that stays whole; one rotation if it is unknown."""
    instruction = opaque.instruction
    if opaque.bodies:
        return _of_bodies(opaque.bodies)
    if opaque.name in NOT_GATES or instruction.is_directive():
        return _FREE
    if instruction.is_standard_gate() and (angles := real_angles(instruction.params)) is not None:
        inner = CliffordRzList()
        inner.add(opaque.name, tuple(range(width)), angles)
        return t_cost(inner.entries)
    if _is_matrix(opaque) and (definition := opaque.operation.definition) is not None:
        return _of_bodies([from_qiskit(definition)])
    return TCost(T_PER_ROTATION, T_PER_ROTATION, width - 1, exact=False)


def _of_bodies(bodies: Iterable[Circuit]) -> TCost:
    costs = [body.view(estimate_t_cost, False) for body in bodies]
    return TCost(*either_of(costs), sum(c.links for c in costs), all(c.exact for c in costs))


def estimate_t_cost(circuit: Circuit, starts_at_zero: bool) -> TCost:
    """Return the T gates of a circuit as it is written."""
    return t_cost(circuit.view(lower_to_clifford_rz, starts_at_zero).entries)


def track_clean_wires(clean: set[int], entries: Iterable[GateEntry]) -> None:
    """Keep the wires that are still in the zero state after the entries, and not measured."""
    for name, wires, params in entries:
        kind = name or params[0].name
        if kind == "reset":
            clean.update(wires)
        elif kind not in ("barrier", "delay"):
            clean.difference_update(wires)

"""What stock Qiskit spends on an operation. These figures guide the plan; trials check it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from qiskit.circuit.library import (
    BitFlipOracleGate,
    PauliEvolutionGate,
    PhaseOracleGate,
)

from ..algebra import gf2, su2
from ..algebra.angles import SymbolicAngle
from ..algebra.paulis import PauliRotation
from ..ir.circuit import Circuit, elide_relabelling_swaps
from ..ir.depth import Cost, Timing, control_flow_cost, depth_of
from ..ir.from_qiskit import from_qiskit
from ..ir.gate_list import zz_gates
from ..ir.gates import GATES, LOOP_EXITS, is_bound
from ..library.pattern_gate import PatternGate
from ..patterns.shapes import QubitPair
from ..qiskit_internals import is_in_gate_table
from ..synthesis.candidate import choose_best
from ..synthesis.select.stock import list_stock_gates
from ..synthesis.table import list_candidates
from ..target.cost import CostModel, TGateModel, t_cost, t_timings
from ..target.machine import Machine
from ..target.setting import Setting
from .composites import open_all_but_subroutines
from .lowering import estimate_t_cost
from .ops import Op, read_ops
from .qiskit_costs import controlled_gate_cost, controlled_rotation_cost, library_gate_count
from .readers.evolution import terms_of
from .readers.meanings import ControlledSubroutine, LocallyDiagonalGate, WholePattern
from .t_estimates import stock_entries

_MAX_TIMINGS_A_WIRE = 200
"""In a network this deep, which wires start late or end early changes the depth by little."""


class Footprint(NamedTuple):
    """A piece of circuit as the planner sees it."""

    gates: int
    timings: Sequence[Timing]
    cx_count: int = 0  # where T gates are counted, the two-qubit gates break ties

    def cost(self) -> Cost:
        """Return the count, and the depth with all wires starting together."""
        return Cost(self.gates, depth_of(self.timings))


def solid_footprint(wires: Sequence[int], cost: Cost) -> Footprint:
    """Return the footprint of gates that keep all their wires busy throughout."""
    return Footprint(cost.gates, [(tuple(wires), cost.depth)])


def network_footprint(cx_pairs: Sequence[QubitPair], wires: Sequence[int], cost: Cost) -> Footprint:
    """Return the footprint of two-qubit gates, gate by gate unless the ends hardly matter."""
    if len(cx_pairs) > _MAX_TIMINGS_A_WIRE * len(wires):
        return solid_footprint(wires, cost)
    timings = {(a, b): ((wires[a], wires[b]), 1) for a, b in set(cx_pairs)}
    return Footprint(len(cx_pairs), list(map(timings.__getitem__, cx_pairs)))


def stock_footprint(
    ops: Iterable[Op], machine: Machine, clean: int = 0, dirty: int = 0
) -> Footprint:
    """Return the footprint of operations as stock Qiskit compiles them, with these spare qubits."""
    return _ESTIMATORS[type(machine.model)].footprint(ops, machine, clean, dirty)


def _t_footprint(ops: Iterable[Op], machine: Machine, clean: int, dirty: int) -> Footprint:
    entries = stock_entries(ops, clean, dirty)
    return Footprint(t_cost(entries).gates, t_timings(entries))


def two_qubit_footprint(ops: Iterable[Op], machine: Machine, clean: int, dirty: int) -> Footprint:
    """Return the footprint in two-qubit gates, whatever the machine charges for."""
    gates = 0
    timings: list[Timing] = []
    native = machine.native
    runs: dict[int, list[int] | None] = {}  # for a pair, its CX and its gates so far
    last: dict[int, Op] = {}
    for op in ops:
        wires, name = op.wires, op.name
        if len(wires) < 2:
            if wires:
                last[wires[0]] = op
                if op.params and not is_bound(op.params):
                    runs[wires[0]] = None
            continue
        if name:
            count = 1 if name in native else GATES[name].cx
            if count == 2 and type(op.meaning) is LocallyDiagonalGate and op.params:
                count = zz_gates(op.meaning.pair[3])
            own: Sequence[Timing] = ((wires, count),)
        else:
            count, own, _ = _nonstandard_footprint(op, machine, clean, dirty)
        a, b = wires[0], wires[1]
        run = runs.get(a)
        if len(wires) > 2 or not machine.merges_blocks or (op.params and not is_bound(op.params)):
            runs.update(dict.fromkeys(wires))
        elif run is None or run is not runs.get(b):
            runs[a] = runs[b] = [count, 1]
        else:  # Qiskit merges a run of bound gates on one pair
            most = 2 if run[1] == 1 and last[a] is last[b] and _are_crossed(last[a], op) else 3
            count = min(count, max(most - run[0], 0))
            own = ((wires, count),)
            run[:] = run[0] + count, run[1] + 1
        last[a] = last[b] = op
        gates += count
        timings += own
    return Footprint(gates, timings)


def _are_crossed(first: Op, second: Op) -> bool:
    """Say whether two numeric gates are like XX and YY rotations, which together take two CX."""
    old, new = first.meaning, second.meaning
    if (
        type(old) is not LocallyDiagonalGate
        or type(new) is not LocallyDiagonalGate
        or SymbolicAngle in map(type, old.pair + new.pair)
    ):
        return False
    after = old.after if first.wires == second.wires else old.after[::-1]
    return all(map(su2.is_balanced, map(su2.mul, new.before, after)))


def estimate_cost(circuit: Circuit, machine: Machine) -> Cost:
    """Return what a whole circuit is likely to cost once compiled, before routing."""
    return _ESTIMATORS[type(machine.model)].cost(circuit, machine)


def _estimate_two_qubit_cost(circuit: Circuit, merges_blocks: bool, clean: int, dirty: int) -> Cost:
    circuit = elide_relabelling_swaps(circuit) if circuit.permutes else circuit
    ops = open_all_but_subroutines(circuit.view(read_ops))
    return stock_footprint(
        ops, Machine(circuit.fixed, merges_blocks=merges_blocks), clean, dirty
    ).cost()


def _nonstandard_footprint(op: Op, machine: Machine, clean: int, dirty: int) -> Footprint:
    wires, size = op.wires, len(op.wires)
    if (opaque := op.opaque) is None:
        if size == 2:
            return solid_footprint(wires, Cost(*[zz_gates(op.diagonal.pair[3])] * 2))
        return solid_footprint(wires, controlled_rotation_cost(size - 1))
    if op.is_directive() or opaque.name in LOOP_EXITS:
        return solid_footprint(wires, Cost(0, 0))
    if opaque.bodies:
        return solid_footprint(
            wires, control_flow_cost([estimate_cost(b, machine) for b in opaque.bodies])
        )
    if opaque.name in machine.native:
        return solid_footprint(wires, Cost(1, 1))
    if is_in_gate_table(opaque.instruction):
        return solid_footprint(wires, Cost(*[GATES[opaque.name].cx] * 2))
    return _library_footprint(op, machine, clean, dirty)


def _library_footprint(op: Op, machine: Machine, clean: int, dirty: int) -> Footprint:
    """Return the footprint of a gate that Qiskit has to synthesise."""
    gate, wires, meaning, size = op.operation, op.wires, op.meaning, len(op.wires)
    if isinstance(meaning, ControlledSubroutine):
        gates = list_stock_gates(meaning.select, bare_ladders=isinstance(gate, PauliEvolutionGate))
        costs = [controlled_gate_cost(g, clean, dirty + size - len(g.controls) - 1) for g in gates]
        return solid_footprint(
            wires, Cost(sum(c.gates for c in costs), sum(c.depth for c in costs))
        )
    if isinstance(gate, PauliEvolutionGate):
        if (sequence := op.rotations) is None:
            supports = [support for _, support, _ in terms_of(gate)]
        else:
            supports = [gf2.bits(s.x | s.z) for s in sequence.steps if isinstance(s, PauliRotation)]
        ladders = [list(pairwise(support)) for support in supports]
        timings = [
            ((wires[a], wires[b]), 1) for cx_pairs in ladders for a, b in cx_pairs + cx_pairs[::-1]
        ]
        return Footprint(len(timings), timings)
    if isinstance(gate, PhaseOracleGate | BitFlipOracleGate):
        return solid_footprint(
            wires,
            _estimate_two_qubit_cost(
                from_qiskit(gate.definition, machine.fixed), True, clean, dirty
            ),
        )
    if isinstance(gate, PatternGate) and isinstance(meaning, LocallyDiagonalGate | WholePattern):
        pattern = meaning.region() if isinstance(meaning, LocallyDiagonalGate) else meaning.pattern
        return solid_footprint(
            wires, choose_best(list_candidates(pattern, Setting()), Setting()).cost
        )
    if isinstance(meaning, LocallyDiagonalGate) and size == 2:
        return solid_footprint(wires, Cost(*[zz_gates(meaning.pair[3])] * 2))
    if isinstance(meaning, LocallyDiagonalGate) and meaning.controlled is not None:
        return solid_footprint(wires, controlled_gate_cost(meaning.controlled, clean, dirty))
    count = library_gate_count(gate, meaning, size)
    return solid_footprint(wires, Cost(count, count))


def _count_spare(circuit: Circuit, machine: Machine) -> tuple[int, int]:
    """Return the clean and the dirty qubits that Qiskit surely finds for each wide gate."""
    idle = circuit.view(_count_idle) if machine.spare else 0
    return (idle, 1) if machine.starts_at_zero else (0, max(idle, 1))


def _count_idle(circuit: Circuit) -> int:
    return circuit.num_qubits - len(set().union(*{wires for _, wires, _ in circuit.entries}))


class _Estimator(NamedTuple):
    """How to foresee one metric: for some operations, and for a whole circuit."""

    footprint: Callable[[Iterable[Op], Machine, int, int], Footprint]
    cost: Callable[[Circuit, Machine], Cost]


_ESTIMATORS = {
    CostModel: _Estimator(
        two_qubit_footprint,
        lambda circuit, machine: circuit.view(
            _estimate_two_qubit_cost, machine.merges_blocks, *_count_spare(circuit, machine)
        ),
    ),
    TGateModel: _Estimator(
        _t_footprint, lambda circuit, machine: circuit.view(estimate_t_cost, machine.starts_at_zero)
    ),
}

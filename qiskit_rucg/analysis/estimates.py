"""What stock Qiskit spends on an operation. These figures guide the plan; trials check it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from qiskit.circuit import AnnotatedOperation, QuantumCircuit
from qiskit.circuit.library import (
    BitFlipOracleGate,
    DiagonalGate,
    Isometry,
    PauliEvolutionGate,
    PhaseOracleGate,
    StatePreparation,
    UCGate,
    UCPauliRotGate,
    UnitaryGate,
)

from ..algebra import su2
from ..algebra.angles import SymbolicAngle, multiple_of
from ..ir.gate_list import zz_gates
from ..library.pattern_gate import PatternGate
from ..patterns.shapes import Controlled, ControlledBlock, QubitPair
from ..synthesis.candidate import Setting, best
from ..synthesis.controlled.candidates import is_whole
from ..synthesis.select.stock import one_by_one
from ..synthesis.table import candidates
from ..target.cost import T_GATES, Cost, t_cost
from ..target.machine import Machine
from .ops import Op, ops_of
from .readers.composites import hold_subroutine, open_composites
from .readers.evolution import terms_of
from .readers.gates import read_all
from .readers.modifiers import strip_modifiers
from .readers.readings import ControlledSubroutine, LocallyDiagonalGate, PatternReading
from .t_estimates import stock_entries, strides_of

Stride: TypeAlias = tuple[tuple[int, ...], int]
"""Wires that wait for each other, and the two-qubit depth that they then gain."""

_STANDARD = {
    **dict.fromkeys(("cx", "cy", "cz", "ch", "ecr"), 1),
    **{"swap": 3, "ccx": 6, "ccz": 6, "cswap": 7, "rccx": 3, "rcccx": 6, "mcx": 14, "c3sx": 20},
}
_MAX_STRIDES_A_WIRE = 200


def pass_strides(clocks: list[int] | defaultdict[int, int], strides: Iterable[Stride]) -> None:
    """Move each wire's clock past the strides, every one as early as it can run."""
    for wires, depth in strides:
        if len(wires) == 2:
            a, b = wires
            x, y = clocks[a], clocks[b]
            clocks[a] = clocks[b] = (x if x > y else y) + depth
        elif wires:
            time = max([clocks[wire] for wire in wires]) + depth
            for wire in wires:
                clocks[wire] = time


class Footprint(NamedTuple):
    """A piece of circuit as the planner sees it."""

    gates: int
    strides: Sequence[Stride]
    links: int = 0  # where T gates are counted, the two-qubit gates break ties

    def cost(self) -> Cost:
        """Return the count, and the depth with all wires starting together."""
        clocks: defaultdict[int, int] = defaultdict(int)
        pass_strides(clocks, self.strides)
        return Cost(self.gates, max(clocks.values(), default=0))


def solid_footprint(wires: Sequence[int], cost: Cost) -> Footprint:
    """Return the footprint of gates that keep all their wires busy throughout."""
    return Footprint(cost.gates, [(tuple(wires), cost.depth)])


def network_footprint(links: Sequence[QubitPair], wires: Sequence[int], cost: Cost) -> Footprint:
    """Return the footprint of two-qubit gates, gate by gate unless the ends hardly matter."""
    if len(links) > _MAX_STRIDES_A_WIRE * len(wires):
        return solid_footprint(wires, cost)
    return Footprint(len(links), [((wires[a], wires[b]), 1) for a, b in links])


def stock_footprint(
    ops: Iterable[Op], machine: Machine, clean: int = 0, dirty: int = 0
) -> Footprint:
    """Return the footprint of operations as stock Qiskit compiles them, with these spare qubits."""
    if machine.model is T_GATES:
        entries = stock_entries(ops, clean, dirty)
        size = max([max(wires) for _, wires, _ in entries if wires], default=0) + 1
        return Footprint(t_cost(entries, size).gates, strides_of(entries))
    gates = 0
    strides: list[Stride] = []
    native = machine.native
    runs: dict[int, list[int] | None] = {}  # for a pair, its CX and its gates so far
    last: dict[int, Op] = {}
    for op in ops:
        wires, name = op.wires, op.name
        if len(wires) < 2:
            if wires:
                last[wires[0]] = op
            continue
        if name:
            count = 1 if name in native else _STANDARD.get(name, 2)
            if count == 2 and type(op.reading) is LocallyDiagonalGate and op.params:
                count = zz_gates(op.reading.pair[3])
            own: Sequence[Stride] = ((wires, count),)
        else:
            count, own, _ = _other(op, machine, clean, dirty)
        a, b = wires[0], wires[1]
        run = runs.get(a)
        if len(wires) > 2:
            runs.update(dict.fromkeys(wires))
        elif run is None or run is not runs.get(b):
            runs[a] = runs[b] = [count, 1]
        else:  # Qiskit merges a run on one pair
            most = 2 if run[1] == 1 and last[a] is last[b] and _crossed(last[a], op) else 3
            count = min(count, max(most - run[0], 0))
            own = ((wires, count),)
            run[:] = run[0] + count, run[1] + 1
        last[a] = last[b] = op
        gates += count
        strides += own
    return Footprint(gates, strides)


def _crossed(first: Op, second: Op) -> bool:
    """Say whether two numeric gates are like XX and YY rotations, which together take two CX."""
    old, new = first.reading, second.reading
    if (
        type(old) is not LocallyDiagonalGate
        or type(new) is not LocallyDiagonalGate
        or SymbolicAngle in map(type, old.pair + new.pair)
    ):
        return False
    after = old.after if first.wires == second.wires else old.after[::-1]
    return all(map(su2.is_balanced, map(su2.mul, new.before, after)))


def estimate_cost(
    circuit: QuantumCircuit, machine: Machine, clean: int = 0, dirty: int = 1
) -> Cost:
    """Return what a whole circuit is likely to cost before routing."""
    numbers = {qubit: i for i, qubit in enumerate(circuit.qubits)}
    ops = ops_of(circuit.data, numbers, fuse=True)
    ops = open_composites(ops, machine.kept, lambda op: hold_subroutine(op, machine.kept))
    least = machine.model.narrowest
    read_all((op for op in ops if len(op.wires) >= least), machine.kept)
    return stock_footprint(ops, machine, clean, dirty).cost()


def estimate_bodies(bodies: Iterable[QuantumCircuit], machine: Machine) -> Cost:
    """Return the cost of a control-flow operation, in which each body counts once."""
    costs = [estimate_cost(body, machine) for body in bodies]
    return Cost(sum(cost.gates for cost in costs), max((cost.depth for cost in costs), default=0))


def _other(op: Op, machine: Machine, clean: int, dirty: int) -> Footprint:
    wires, reading, size = op.wires, op.reading, len(op.wires)
    if op.instruction is None:
        if size == 2:
            return solid_footprint(wires, Cost(*[zz_gates(op.phased.pair[3])] * 2))
        return solid_footprint(wires, _rotation(size - 1))
    if op.instruction.is_directive():
        return solid_footprint(wires, Cost(0, 0))
    if op.instruction.is_control_flow():
        return solid_footprint(wires, estimate_bodies(op.instruction.operation.blocks, machine))
    if op.instruction.name in machine.native:
        return solid_footprint(wires, Cost(1, 1))
    gate = op.instruction.operation
    if isinstance(reading, ControlledSubroutine):
        gates = one_by_one(reading.select, bare_ladders=isinstance(gate, PauliEvolutionGate))
        costs = [_controlled(g, clean, dirty + size - len(g.controls) - 1) for g in gates]
        return solid_footprint(
            wires, Cost(sum(c.gates for c in costs), sum(c.depth for c in costs))
        )
    if isinstance(gate, PauliEvolutionGate):
        ladders = [list(pairwise(support)) for _, support, _ in terms_of(gate)]
        strides = [((wires[a], wires[b]), 1) for links in ladders for a, b in links + links[::-1]]
        return Footprint(len(strides), strides)
    if isinstance(gate, PhaseOracleGate | BitFlipOracleGate):
        return solid_footprint(wires, estimate_cost(gate.definition, machine, clean, dirty))
    if isinstance(gate, PatternGate) and isinstance(reading, LocallyDiagonalGate | PatternReading):
        pattern = reading.region() if isinstance(reading, LocallyDiagonalGate) else reading.pattern
        return solid_footprint(wires, best(candidates(pattern, Setting()), Setting()).cost)
    if isinstance(reading, LocallyDiagonalGate) and size == 2:
        return solid_footprint(wires, Cost(*[zz_gates(reading.pair[3])] * 2))
    if isinstance(reading, LocallyDiagonalGate) and reading.controlled is not None:
        return solid_footprint(wires, _controlled(reading.controlled, clean, dirty))
    count = _sequential(gate, reading, size)
    return solid_footprint(wires, Cost(count, count))


def _sequential(gate: object, reading: object, size: int) -> int:
    volume = 1 << min(size, 40)
    if (
        isinstance(gate, AnnotatedOperation)
        and (bare := strip_modifiers(gate))
        and not bare.controls
    ):
        return abs(bare.power) * _sequential(bare.base, reading, size)
    if isinstance(gate, DiagonalGate):
        return volume - 2
    if isinstance(gate, UCPauliRotGate):
        return volume // 2
    if isinstance(gate, UCGate):
        return 3 * len(gate.params) - 3
    if isinstance(gate, UnitaryGate):
        return 3 if size == 2 else (11 * volume**2) // 24 - 3 * volume // 2 + 2
    if isinstance(gate, StatePreparation) and len(gate.params) == volume:
        return volume - size - 1
    if isinstance(gate, Isometry):  # each further column takes multi-controlled gates too
        rows, columns = gate.iso_data.shape
        return rows - rows.bit_length() + (columns - 1) * rows * 3 // 2
    if isinstance(reading, PatternReading) and isinstance(reading.pattern, ControlledBlock):
        return len(reading.pattern.matrix) ** 2 * _rotation(reading.pattern.num_controls).gates
    if isinstance(reading, LocallyDiagonalGate):
        table = 0 if reading.table is None else len(reading.table)
        return table + sum(2 * _rotation(len(parities)).gates for parities, _, _ in reading.ands)
    return 2 * size


def _rotation(controls: int) -> Cost:
    count = (
        (0, 2, 8, 20)[controls] if controls < 4 else 16 * controls - (40 if controls < 8 else 24)
    )
    return Cost(count, count - count // 8)


def _controlled(gate: Controlled, clean: int, dirty: int) -> Cost:
    k = len(gate.controls)
    if k < 2:
        return Cost(*[k * zz_gates((gate.one - gate.zero) / 2)] * 2)
    if is_whole(gate.zero + gate.one):
        return _rotation(k)
    phase = Cost(6, 6) if k == 2 else Cost(min(4 * k * k - 4 * k + 2, 130 * k), 16 * k - 24)
    if not is_whole(gate.zero):
        rotation = _rotation(k)
        return Cost(phase.gates + 2 * rotation.gates, phase.depth + 2 * rotation.depth)
    if k == 2 or multiple_of(gate.one, math.pi) is None:
        return phase
    if clean:
        return Cost(6 * k - 6, 6 * k - 6 if clean == 1 else min(6 * k - 7, 12 * k.bit_length()))
    if k == 3 or not dirty:
        return Cost(*[14 if k == 3 else 36] * 2) if k < 5 else phase
    return Cost(*[8 * k - 12 if dirty >= k - 2 else 12 * k - 18] * 2)

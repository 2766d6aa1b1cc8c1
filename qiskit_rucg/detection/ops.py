"""The flat list of operations that all finders work on."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import filterfalse
from operator import attrgetter
from typing import Any, NamedTuple

from qiskit.circuit import CircuitInstruction, Clbit, Qubit
from qiskit.dagcircuit import DAGCircuit, DAGOpNode

from ..algebra.angles import Angle
from ..algebra.su2 import Matrix
from ..patterns.shapes import Pattern
from ..qiskit_internals import instruction_of, node_index

CLASSICAL = -1
"""One extra wire that keeps all operations on classical data in their order."""


class Op:
    """An instruction on numbered wires, or several that are treated as one.

    Attributes:
        name: The name of a standard gate; empty for anything else, since other names may lie.
        wires: The qubits.
        span: The qubits, and ``CLASSICAL`` if classical data is involved.
        params: The parameters of a standard gate.
        instruction: The instruction; inside a composite, still on the composite's own bits.
        clbits: The circuit's classical bits that it acts on.
        parent: The opened composite that it came from.
        parts: The operations that it stands for.
        matrix: Its matrix, if it is a numeric one-qubit gate.
        reading: What it computes, if it is any other gate that can be read.
    """

    __slots__ = (
        "clbits",
        "instruction",
        "matrix",
        "name",
        "params",
        "parent",
        "parts",
        "reading",
        "span",
        "wires",
    )

    def __init__(self, wires: tuple[int, ...], parts: Sequence[Op] = (), reading: Any = None):
        self.name = ""
        self.wires = self.span = wires
        self.params: Sequence[Any] = ()
        self.instruction: Any = None
        self.clbits: tuple[Clbit, ...] = ()
        self.parent: Composite | None = None
        self.parts = parts
        self.matrix: Matrix | None = None
        self.reading = reading

    def leaves(self) -> Iterator[Op]:
        """Yield the instructions that it stands for."""
        if self.parts:
            for part in self.parts:
                yield from part.leaves()
        else:
            yield self


class Composite:
    """A gate whose definition was put in its place."""

    def __init__(self, op: Op, phase: Angle) -> None:
        self.op = op
        self.phase = phase
        self.depth: int = op.parent.depth + 1 if op.parent else 1

    def lineage(self) -> Iterator[Composite]:
        """Yield this composite, then those around it."""
        composite: Composite | None = self
        while composite is not None:
            yield composite
            composite = composite.op.parent


class Match(NamedTuple):
    """Operations, convex in the circuit and in order, that compute a pattern on some wires.

    A finder of many small matches gives a function in place of the pattern, since most go unused.
    """

    kind: str
    ops: Sequence[Op]
    wires: tuple[int, ...]
    pattern: Pattern | Callable[[], Pattern]


def ops_of(instructions: Iterable[CircuitInstruction], wires: dict[Qubit, int]) -> list[Op]:
    """Number the qubits of the instructions."""
    ops = []
    placed: dict[tuple[Qubit, ...], tuple[int, ...]] = {}
    for instruction in instructions:
        qubits = instruction.qubits
        numbers = placed.get(qubits)
        if numbers is None:
            numbers = placed[qubits] = tuple([wires[qubit] for qubit in qubits])
        op = Op(numbers)
        op.instruction = instruction
        if instruction.is_standard_gate():
            op.name, op.params = instruction.name, instruction.params
        else:
            op.clbits = instruction.clbits
            if op.clbits or instruction.is_control_flow() or instruction.name == "store":
                op.span = (*numbers, CLASSICAL)
        ops.append(op)
    return ops


def ops_of_dag(dag: DAGCircuit) -> list[Op]:
    """Return the operations in the order in which they were added, if that is still valid."""
    nodes = list(dag.topological_op_nodes())
    ops = ops_of(map(instruction_of, nodes), {qubit: i for i, qubit in enumerate(dag.qubits)})
    indices = list(map(node_index, nodes))
    last: dict[int | Clbit, int] = dict.fromkeys([*range(dag.num_qubits()), *dag.clbits], -1)
    for op, index, node in zip(ops, indices, nodes, strict=True):
        for wire in op.wires + op.clbits:
            if last[wire] > index:
                return ops
            last[wire] = index
        if op.span is not op.wires and op.instruction.name != "measure" and _moved(dag, node):
            return ops
    return [ops[i] for i in sorted(range(len(ops)), key=indices.__getitem__)]


def _moved(dag: DAGCircuit, node: DAGOpNode) -> bool:
    """Ask the graph, since conditions and variables use wires that the instruction omits."""
    index = node_index(node)
    return any(node_index(other) > index for other in dag.op_predecessors(node)) or any(
        node_index(other) < index for other in dag.op_successors(node)
    )


def nonstandard(ops: Iterable[Op]) -> Iterator[Op]:
    """Yield what is not a standard gate, without a Python step for each that is."""
    return filterfalse(attrgetter("name"), ops)


def widest(ops: Iterable[Op]) -> int:
    """Return the most wires that one operation has."""
    return max(map(len, map(attrgetter("wires"), ops)), default=0)


def lines_of(ops: Sequence[Op], size: int) -> list[list[Op]]:
    """Return the operations on each wire."""
    lines: list[list[Op]] = [[] for _ in range(size)]
    for op in ops:
        for wire in op.wires:
            lines[wire].append(op)
    return lines


def joins_three_wires(ops: Iterable[Op]) -> bool:
    """Say whether any wire meets two others; if none does, there is no region to find."""
    partners: dict[int, int] = {}
    for op in ops:
        if len(op.wires) == 2:
            a, b = op.wires
            if partners.setdefault(a, b) != b or partners.setdefault(b, a) != a:
                return True
        elif len(op.wires) > 2 and not (op.instruction and op.instruction.is_directive()):
            return True
    return False


def contracted(ops: Sequence[Op], groups: Iterable[tuple[Op, Sequence[Op]]]) -> list[Op]:
    """Put each group's stand-in in place of its members, staying close to the given order.

    A group that is not convex stalls the sort, so the result lacks it and some of what follows.
    """
    stand_in = {member: whole for whole, members in groups for member in members}
    if not stand_in:
        return list(ops)
    places = [place for place, op in enumerate(ops) if op in stand_in]
    ends = {stand_in[ops[place]]: place + 1 for place in places}
    order: list[Op] = []
    done = end = 0
    for place in places:  # only the stretches that groups reach across need sorting
        if place >= end:
            order += ops[done:place]
            done = place
        end = max(end, ends[stand_in[ops[place]]])
        if end == place + 1:
            order += _sorted(ops[done:end], stand_in)
            done = end
    return [*order, *ops[done:]]


def _sorted(ops: Sequence[Op], stand_in: dict[Op, Op]) -> list[Op]:
    number: dict[Op, int] = {}
    units: list[Op] = []
    followers: list[list[int]] = []
    waits: list[int] = []
    last: dict[int, int] = {}
    for op in ops:
        unit = stand_in.get(op, op)
        index = number.get(unit)
        if index is None:
            index = number[unit] = len(units)
            units.append(unit)
            followers.append([])
            waits.append(0)
        for wire in op.span:
            previous = last.get(wire, index)
            last[wire] = index
            if previous != index:
                followers[previous].append(index)
                waits[index] += 1
    ready = [index for index, count in enumerate(waits) if not count]
    order = []
    while ready:
        index = heapq.heappop(ready)
        order.append(units[index])
        for follower in followers[index]:
            waits[follower] -= 1
            if not waits[follower]:
                heapq.heappush(ready, follower)
    return order

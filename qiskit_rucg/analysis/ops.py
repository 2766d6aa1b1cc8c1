"""The flat list of operations that all finders work on."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import filterfalse
from operator import attrgetter
from typing import Any, NamedTuple

from qiskit.circuit import Clbit, Operation, Qubit

from ..algebra.angles import Angle
from ..algebra.su2 import Matrix
from ..patterns.shapes import Pattern
from ..qiskit_internals import Instruction
from .readers.readings import LocallyDiagonalGate, Reading, Unreadable

CLASSICAL = -1
"""One extra wire that keeps all operations on classical data in their order."""

_LABELLED = Unreadable("")


class Op:
    """An instruction on numbered wires, or several that are treated as one.

    Attributes:
        name: The name of a standard gate with no label; empty otherwise, since names may lie.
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

    def __init__(self, wires: tuple[int, ...], parts: Sequence[Op] = (), reading: Reading = None):
        self.name = ""
        self.wires = self.span = wires
        self.params: Sequence[Any] = ()
        self.instruction: Instruction | None = None
        self.clbits: tuple[Clbit, ...] = ()
        self.parent: Composite | None = None
        self.parts = parts
        self.matrix: Matrix | None = None
        self.reading = reading

    @property
    def operation(self) -> Operation | None:
        return None if self.instruction is None else self.instruction.operation

    @property
    def phased(self) -> LocallyDiagonalGate:
        """The reading of a gate that is known to be diagonal between one-qubit gates."""
        assert type(self.reading) is LocallyDiagonalGate
        return self.reading

    def placed(self, qubits: Sequence[Qubit] | Mapping[int, Qubit]) -> Instruction:
        """Return its instruction on the given qubits."""
        assert self.instruction is not None
        own = [qubits[wire] for wire in self.wires]
        return self.instruction.replace(qubits=own, clbits=self.clbits)

    def leaves(self) -> Iterator[Op]:
        """Yield the instructions that it stands for."""
        if self.parts:
            for part in self.parts:
                yield from part.leaves()
        else:
            yield self

    def count(self) -> int:
        """Return how many instructions it stands for."""
        if self.parts:
            return sum([part.count() for part in self.parts])
        return int(self.instruction is not None)

    def is_directive(self) -> bool:
        """Say whether it is a barrier or the like, which computes nothing."""
        return self.instruction is not None and self.instruction.is_directive()


class OneQubitRow(Op):
    """Numeric one-qubit gates in a row, which then cost each sweep one step."""

    __slots__ = ("instructions",)

    def __init__(self, first: Op) -> None:
        super().__init__(first.wires)
        self.name = "row"
        assert first.instruction is not None
        self.instructions = [first.instruction]

    def leaves(self) -> Iterator[Op]:
        for instruction in self.instructions:
            leaf = Op(self.wires)
            leaf.instruction = instruction
            yield leaf

    def count(self) -> int:
        return len(self.instructions)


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


def ops_of(
    instructions: Iterable[Instruction], wires: dict[Qubit, int], fuse: bool = False
) -> list[Op]:
    """Number the qubits of the instructions."""
    ops: list[Op] = []
    placed: dict[tuple[Qubit, ...], tuple[int, ...]] = {}
    rows: dict[int, int] = {}  # for a wire, the place of the one-qubit gates that it ends in
    for instruction in instructions:
        qubits = instruction.qubits
        numbers = placed.get(qubits)
        if numbers is None:
            numbers = placed[qubits] = tuple([wires[qubit] for qubit in qubits])
        is_standard = instruction.is_standard_gate()
        if is_labelled := is_standard and instruction.label is not None:
            is_standard = False
        if fuse and len(numbers) == 1 and is_standard and not instruction.is_parameterized():
            place = rows.setdefault(numbers[0], len(ops))
            if place < len(ops):
                row = ops[place]
                if type(row) is not OneQubitRow:
                    row = ops[place] = OneQubitRow(row)
                row.instructions.append(instruction)
                continue
        elif rows:
            for wire in numbers:
                rows.pop(wire, None)
        op = Op(numbers)
        op.instruction = instruction
        if is_standard:
            op.name, op.params = instruction.name, instruction.params
        elif is_labelled:
            op.reading = _LABELLED
        else:
            op.clbits = instruction.clbits
            if op.clbits or instruction.is_control_flow() or instruction.name == "store":
                op.span = (*numbers, CLASSICAL)
        ops.append(op)
    return ops


def nonstandard(ops: Iterable[Op]) -> Iterator[Op]:
    """Yield what is not a standard gate, without a Python step for each that is."""
    return filterfalse(attrgetter("name"), ops)


def widest(ops: Iterable[Op]) -> int:
    """Return the most wires that one operation has."""
    return max(map(len, map(attrgetter("wires"), ops)), default=0)


def ops_by_wire(ops: Sequence[Op], size: int) -> list[list[Op]]:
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
        elif len(op.wires) > 2 and not op.is_directive():
            return True
    return False


def contract_groups(ops: Sequence[Op], groups: Iterable[tuple[Op, Sequence[Op]]]) -> list[Op]:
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

"""The view of a circuit that the finders work on: its operations, each with its reading."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import filterfalse
from operator import attrgetter
from typing import Any, NamedTuple

from qiskit.circuit import Operation

from ..algebra.angles import Angle
from ..algebra.su2 import Matrix
from ..ir.circuit import Opaque
from ..ir.gates import GateEntry, is_bound
from ..patterns.base import Pattern
from .readers.readings import LocallyDiagonalGate, Reading, Unreadable

CLASSICAL = -1
"""One extra wire that keeps all operations on classical data in their order."""

_FIXED = Unreadable("")


class Op:
    """An operation of a circuit with what is known of it, or several that are treated as one.

    Attributes:
        name: The name of a standard gate that is not fixed; empty otherwise, since names may lie.
        wires: The qubits.
        span: The qubits, and ``CLASSICAL`` if classical data is involved.
        params: The angles of a standard gate.
        entry: The operation itself; ``None`` if this stands for others, or only holds a place.
        opaque: What any other operation than a standard gate holds.
        parent: The opened composite that it came from.
        parts: The operations that it stands for.
        matrix: Its matrix, if it is a numeric one-qubit gate.
        reading: What it computes, if it is any other gate that can be read.
    """

    __slots__ = (
        "entry",
        "matrix",
        "name",
        "opaque",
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
        self.entry: GateEntry | None = None
        self.opaque: Opaque | None = None
        self.parent: Composite | None = None
        self.parts = parts
        self.matrix: Matrix | None = None
        self.reading = reading

    @property
    def operation(self) -> Operation | None:
        """Qiskit's object, unless this is a standard gate."""
        return None if self.opaque is None else self.opaque.operation

    @property
    def is_classical(self) -> bool:
        return len(self.span) > len(self.wires)

    @property
    def diagonal(self) -> LocallyDiagonalGate:
        """The reading of a gate that is known to be diagonal between one-qubit gates."""
        assert type(self.reading) is LocallyDiagonalGate
        return self.reading

    def leaves(self) -> Iterator[Op]:
        """Yield the single operations that it stands for."""
        if self.parts:
            for part in self.parts:
                yield from part.leaves()
        else:
            yield self

    def entries(self) -> list[GateEntry]:
        """Return the operations that it stands for, as a circuit holds them."""
        if self.parts:
            return [entry for part in self.parts for entry in part.entries()]
        return [] if self.entry is None else [self.entry]

    def is_directive(self) -> bool:
        """Say whether it is a barrier or the like, which computes nothing."""
        return self.opaque is not None and self.opaque.instruction.is_directive()


class OneQubitRow(Op):
    """Numeric one-qubit gates in a row, which then cost each sweep one step."""

    __slots__ = ("gates",)

    def __init__(self, first: Op) -> None:
        super().__init__(first.wires)
        self.name = "row"
        self.gates = first.entries()

    def entries(self) -> list[GateEntry]:
        return self.gates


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


def ops_of(entries: Iterable[GateEntry], fuse: bool = False) -> list[Op]:
    """Return operations that are yet to be read. With ``fuse``, make a row wherever one fits."""
    ops: list[Op] = []
    rows: dict[int, int] = {}  # for a wire, the place of the one-qubit gates that it ends in
    for entry in entries:
        name, wires, params = entry
        if fuse and len(wires) == 1 and name and (not params or is_bound(params)):
            place = rows.setdefault(wires[0], len(ops))
            if place < len(ops):
                row = ops[place]
                if type(row) is not OneQubitRow:
                    row = ops[place] = OneQubitRow(row)
                row.gates.append(entry)
                continue
        elif rows:
            for wire in wires:
                rows.pop(wire, None)
        op = Op(wires)
        op.entry = entry
        if name:
            op.name, op.params = name, params
        else:
            opaque = op.opaque = params[0]
            op.reading = _FIXED if opaque.is_fixed else None
            op.span = (*wires, CLASSICAL) if opaque.is_classical else wires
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

"""The one form of a gate: an operation with its meaning, read once and cached on the circuit.

``circuit.view(read_ops)`` has an :class:`Op` for each entry. The finders, the reversible logic, the
Pauli networks, the estimates and the routers all start from these same objects, and never change
them. An operation has one of:

- a ``matrix``, if it is a numeric gate on one qubit;
- a ``meaning``, from ``readers/meanings.py``, such as a diagonal between one-qubit gates;
- neither. It then means its ``definition``; without one, it is opaque and is left as it is.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property
from itertools import filterfalse
from operator import attrgetter
from typing import Any, Final

from qiskit.circuit import Operation

from ..algebra import su2
from ..algebra.angles import Angle
from ..algebra.su2 import Matrix
from ..ir.circuit import Circuit, Opaque
from ..ir.definitions import MAX_NESTING, definition_of
from ..ir.fixed import FixedGates
from ..ir.gates import GateEntry
from ..patterns.pauli_sequence import PauliSequence
from ..patterns.shapes import ControlledBlock
from .readers.evolution import evolution_rotations
from .readers.gates import read_operation
from .readers.meanings import ControlledSubroutine, LocallyDiagonalGate, Meaning, Unreadable
from .readers.routines import has_controls, read_select
from .readers.standard import read_standard

CLASSICAL = -1
"""One extra wire that keeps all operations on classical data in their order."""
_FIXED = Unreadable("")


class Op:
    """An operation of a circuit with its meaning, or several that are treated as one.

    Attributes:
        wires: The qubits.
        parts: The operations that it stands for.
        meaning: What it computes, if it can be read and has no ``matrix``.
        matrix: Its matrix, if it is a numeric one-qubit gate.
        name: The name of a standard gate that is not fixed; empty otherwise, since names may lie.
        params: The angles of a standard gate.
        entry: The operation itself; ``None`` if this stands for others, or only holds a place.
        parent: The opened composite that it came from.
        opaque: What any other operation than a standard gate holds.
        span: The qubits, and ``CLASSICAL`` if classical data is involved.
    """

    __slots__ = (
        "entry",
        "matrix",
        "meaning",
        "name",
        "opaque",
        "params",
        "parent",
        "parts",
        "span",
        "wires",
    )

    def __init__(
        self,
        wires: tuple[int, ...],
        parts: Sequence[Op] = (),
        meaning: Meaning = None,
        matrix: Matrix | None = None,
        name: str = "",
        params: Sequence[Any] = (),
        entry: GateEntry | None = None,
        parent: Composite | None = None,
        opaque: Opaque | None = None,
        is_classical: bool = False,
    ) -> None:
        self.wires: Final = wires
        self.parts: Final = parts
        self.meaning: Final = meaning
        self.matrix: Final = matrix
        self.name: Final = name
        self.params: Final = params
        self.entry: Final = entry
        self.parent: Final = parent
        self.opaque: Final = opaque
        self.span: Final = (*wires, CLASSICAL) if is_classical else wires

    @property
    def is_fixed(self) -> bool:
        """No rewrite may open, merge or replace it."""
        return self.opaque is not None and self.opaque.is_fixed

    @property
    def definition(self) -> Sequence[Op] | None:
        """The operations that define it; ``None`` for a standard gate, or one that stays closed."""
        return None

    @property
    def rotations(self) -> PauliSequence | None:
        """The product formula of an evolution gate; ``None`` for any other operation."""
        return None

    @property
    def as_subroutine(self) -> Op:
        """The same gate read as a ``ControlledSubroutine``, if it is one; else itself."""
        return self

    @property
    def operation(self) -> Operation | None:
        """Qiskit's object, unless this is a standard gate."""
        return None if self.opaque is None else self.opaque.operation

    @property
    def is_classical(self) -> bool:
        return len(self.span) > len(self.wires)

    @property
    def diagonal(self) -> LocallyDiagonalGate:
        """The meaning of a gate that is known to be diagonal between one-qubit gates."""
        assert type(self.meaning) is LocallyDiagonalGate
        return self.meaning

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


class NonstandardOp(Op):
    """Any operation but a standard gate. It can take long to read, so that waits for a use."""

    def __init__(self, entry: GateEntry, fixed: FixedGates, parent: Composite | None) -> None:
        _, wires, (opaque,) = entry
        super().__init__(
            wires, entry=entry, parent=parent, opaque=opaque, is_classical=opaque.is_classical
        )
        del self.meaning, self.matrix  # the properties below fill them in
        self._entry, self._rule = entry, fixed
        self.as_first_read: Op = self  # the one from which ``read_as`` made this

    @cached_property
    def _read(self) -> Meaning:
        if self.is_fixed:
            return _FIXED
        return read_operation(self.operation) if self._is_gate else None

    @property
    def _is_gate(self) -> bool:
        return bool(self.wires) and not self.is_fixed and not self._entry[2][0].bodies

    @cached_property  # type: ignore[misc]
    def matrix(self) -> Matrix | None:
        found = self._read if len(self.wires) == 1 else None
        gate = found.controlled if isinstance(found, LocallyDiagonalGate) else None
        return gate.target_matrix() if gate is not None and gate.is_numeric else None

    @cached_property  # type: ignore[misc]
    def meaning(self) -> Meaning:
        return self._read if self.matrix is None else None

    @cached_property
    def definition(self) -> Sequence[Op] | None:
        is_too_deep = self.parent is not None and self.parent.depth >= MAX_NESTING
        if (
            is_too_deep
            or not self._is_gate
            or not (found := definition_of(self._entry, self._rule))
        ):
            return None
        composite = Composite(self, found[1])
        inner = read_entries(found[0], self._rule, composite)
        # An identity on each idle wire holds the composite's place, in case it is closed again.
        idle = sorted(set(self.wires).difference(*(op.wires for op in inner)))
        inner += [Op((wire,), matrix=su2.ID, parent=composite) for wire in idle]
        if self.is_classical:
            inner.append(Op((), parent=composite, is_classical=True))
        return tuple(inner)

    @cached_property
    def rotations(self) -> PauliSequence | None:
        return evolution_rotations(self.operation)

    @cached_property
    def as_subroutine(self) -> Op:
        if self.is_fixed or len(self.wires) < 3 or not has_controls(self.operation):
            return self
        meaning = self.meaning
        is_one_matrix = isinstance(getattr(meaning, "pattern", None), ControlledBlock)
        is_one_gate = getattr(meaning, "controlled", None) is not None
        if is_one_matrix or is_one_gate or isinstance(meaning, ControlledSubroutine):
            return self
        select = read_select(self.operation, self._rule)
        return self if select is None else self.read_as(ControlledSubroutine(select, meaning))

    def read_as(self, meaning: Meaning) -> NonstandardOp:
        """Return a copy with another meaning."""
        other = NonstandardOp(self._entry, self._rule, self.parent)
        other.as_first_read, other._read = self, meaning
        return other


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


def read_ops(circuit: Circuit) -> Sequence[Op]:
    """Return the circuit's operations. Call it as ``circuit.view(read_ops)``."""
    return tuple(read_entries(circuit.entries, circuit.fixed))


def read_entries(
    entries: Iterable[GateEntry], fixed: FixedGates, parent: Composite | None = None
) -> list[Op]:
    """Return an operation for each entry. Equal standard gates share their meaning."""
    ops: list[Op] = []
    known: dict[object, tuple[Meaning, Matrix | None]] = {}
    for entry in entries:
        name, wires, params = entry
        if not name:
            ops.append(NonstandardOp(entry, fixed, parent))
            continue
        if not params:
            found = _read_constant_gate(name)
        elif len(wires) == 1:  # quicker to read again than to look up
            found = read_standard(name, params)
        elif (key := (name, params)) in known:
            found = known[key]
        else:
            found = known[key] = read_standard(name, params) if wires else (None, None)
        ops.append(Op(wires, (), found[0], found[1], name, params, entry, parent))
    return ops


@cache
def _read_constant_gate(name: str) -> tuple[Meaning, Matrix | None]:
    return read_standard(name, ())


def join_one_qubit_gates(ops: Iterable[Op]) -> list[Op]:
    """Make one operation of each row of standard one-qubit gates, which a sweep passes at once."""
    found: list[Op] = []
    starts: dict[int, int] = {}  # for a wire, the place of the row that it ends in
    rows: dict[int, list[Op]] = {}  # by that place
    for op in ops:
        if op.name and op.matrix is not None:
            if (start := starts.setdefault(op.wires[0], len(found))) < len(found):
                rows.setdefault(start, [found[start]]).append(op)
                continue
        elif starts:
            for wire in op.wires:
                starts.pop(wire, None)
        found.append(op)
    for start, row in rows.items():
        found[start] = Op(row[0].wires, row, None, multiply_one_qubit_gates(row), "row")
    return found


def multiply_one_qubit_gates(ops: Iterable[Op]) -> Matrix:
    """Return the product of numeric one-qubit gates, given in time order."""
    product = su2.ID
    for op in ops:
        product = su2.mul(op.matrix or su2.ID, product)
    return product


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

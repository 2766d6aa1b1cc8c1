"""Turn two programs into unitary circuits, by the principle of deferred measurement.

A measurement copies its qubit onto a fresh wire, the *record*, and a condition on the classical bit
becomes a control on that wire. A reset swaps its qubit with a fresh wire, which nobody reads.

The record takes the measured qubit itself, and the circuit goes on with the copy. A phase just
before the measurement is then a phase on the record, whatever the fresh wire held.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping
from itertools import product
from typing import NamedTuple

from . import gates as g
from .alignment import PlacedProgram, ProgramPair
from .blocks import rewrite_blocks
from .gates import ROUNDOFF, SWAP, DenseUnitary, MiterGate, Uncheckable, WireUnitary
from .miter import Miter, RecordedWires, match_wires
from .programs import Program, ProgramChoice, ProgramStep, find_wires
from .reading import MeasureOrReset, control_gates

_MAX_CONDITION_BITS = 10  # each of their values gets its own controlled body


class _Deferred(NamedTuple):
    """A program's gates, and the wire that finally records each classical bit."""

    gates: list[MiterGate]
    records: dict[int, int]


class _FreshWires(dict[Hashable, int]):
    """Wires beyond a width, by a name that is the same in both circuits."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.width = width

    def __missing__(self, name: Hashable) -> int:
        self[name], self.width = self.width, self.width + 1
        return self[name]


def build_miter(pair: ProgramPair, keeps_state: bool = False) -> tuple[Miter, RecordedWires]:
    """Join two programs, and return the wires that record each of the original's classical bits.

    With ``keeps_state``, every qubit ends on its own wire, and the records are further wires.
    Without, a final measurement needs no fresh wire, and where it disagrees with the layout it
    says where its qubit ends.
    """
    fresh = _FreshWires(pair.width)
    ours, theirs = (
        _defer(program.steps, pair.zero, fresh, keeps_state) for program in pair.programs
    )
    bits = sorted(bit for bit in {*ours.records, *theirs.records} if bit < pair.num_bits)
    wanted, found = (
        [own.records[bit] if bit in own.records else fresh[bit, 0] for bit in bits]
        for own in (ours, theirs)
    )
    home = _match_ends(pair.original, [], fresh.width)
    claims = [(wire, home[other]) for wire, other in zip(found, wanted, strict=True)]
    first, home = ours.gates + g.build_swaps(home), _match_ends(pair.compiled, claims, fresh.width)
    second = g.invert_gates(theirs.gates + g.build_swaps(home))
    miter = Miter(first, second, fresh.width, pair.zero.union(fresh.values()))
    return miter, sorted({(number, home[wire]) for wire, number in claims})


def _match_ends(
    program: PlacedProgram, claims: list[tuple[int, int]], width: int
) -> dict[int, int]:
    return match_wires([*claims, *((end, wire) for wire, end in enumerate(program.ends))], width)


def _defer(
    program: Program, zero: frozenset[int], fresh: _FreshWires, keeps_state: bool
) -> _Deferred:
    gates: list[MiterGate] = []
    records: dict[int, int] = {}
    copies: dict[int, int | None] = dict.fromkeys(zero)  # what a wire equals: a record, or zero
    writes = Counter(step.bit for step in program if isinstance(step, MeasureOrReset))
    resets: Counter[int] = Counter()
    last_change = _find_last_changes(program)
    for time, step in enumerate(program):
        if not isinstance(step, MeasureOrReset):
            gates += _defer_step(step, records, {})
            for wire in find_wires([step]):
                copies.pop(wire, None)
            continue
        wire = step.wires[0]
        if step.bit is None:
            if wire not in copies:
                resets[wire] += 1
                gates.append(DenseUnitary((wire, fresh["reset", wire, resets[wire]]), SWAP))
            elif (record := copies[wire]) is not None:
                gates += g.build_cx(record, wire)
            copies[wire] = None
            continue
        writes[step.bit] -= 1
        if not keeps_state and last_change.get(wire, -1) < time:
            records[step.bit] = wire
            continue
        record = records[step.bit] = fresh[step.bit, writes[step.bit]]
        gates += [DenseUnitary((wire, record), SWAP), *g.build_cx(record, wire)]
        if copies.get(wire, record) is not None:
            copies[wire] = record
    return _Deferred(gates, records)


def _find_last_changes(program: Program) -> dict[int, int]:
    """Return the index of the last step on each wire that is not a measurement."""
    return {
        wire: time
        for time, step in enumerate(program)
        if not isinstance(step, MeasureOrReset) or step.bit is None
        for wire in find_wires([step])
    }


def _defer_step(
    step: ProgramStep, records: Mapping[int, int], known: Mapping[int, int]
) -> list[MiterGate]:
    """Return a step as gates, inside choices that have fixed the ``known`` records."""
    if isinstance(step, MiterGate):
        return [step]
    if not isinstance(step, ProgramChoice):
        raise Uncheckable("a circuit has a loop, a measurement or a reset under a condition")
    bits = step.selector.bits
    controls = tuple(sorted({records[bit] for bit in bits if bit in records} - known.keys()))
    if len(controls) > _MAX_CONDITION_BITS:
        raise Uncheckable(f"a circuit has a condition on {len(controls)} bits")
    gates: list[MiterGate] = []
    for pattern in product((0, 1), repeat=len(controls)):
        fixed = {**known, **dict(zip(controls, pattern, strict=True))}
        values = {bit: fixed[records[bit]] if bit in records else 0 for bit in bits}
        body = step.bodies[step.selector.evaluate(values)]
        inner = [gate for own in body for gate in _defer_step(own, records, fixed)]
        if inner:
            gates += _control_body(inner, controls, sum(v << i for i, v in enumerate(pattern)))
    return gates


def _control_body(body: list[MiterGate], controls: tuple[int, ...], state: int) -> list[MiterGate]:
    """Control a body. Of its one-qubit gates, only the product on each wire needs the controls."""
    gates: list[MiterGate] = []
    body = _simplify_body(body)
    for gate in body:
        gates += [gate] if isinstance(gate, WireUnitary) else control_gates([gate], controls, state)
    products = g.fuse_gates(gate for gate in body if isinstance(gate, WireUnitary))
    return gates + g.invert_gates(products) + control_gates(products, controls, state)


def _simplify_body(body: list[MiterGate]) -> list[MiterGate]:
    """Take out the swaps that routing has put into a body, where that is exact."""
    if not g.has_unbound_angle(body):
        place = list(range(max(g.collect_wires(body), default=0) + 1))
        simple, error = rewrite_blocks(body, place)
        if error < ROUNDOFF and place == sorted(place):
            return simple
    return g.fuse_gates(body)

"""The forms of a SELECT. One controlled subroutine is a SELECT with one branch.

Subroutines at different addresses commute, and can share work. Each form that fits is offered,
under the name that reports give it. With ``k`` address bits and ``n`` targets:

- ``bare skeleton``: one subroutine, without controls on the gates that cancel by themselves. In
  V·D·V†, for example, only D gets one.
- ``pauli tables``: layers of one-qubit gates, as tables on the same parities. Pauli strings take
  ``(2n + 1) 2**k`` CX.
- ``one skeleton``: circuits that differ in their angles, at ``2**k`` CX a rotation.
- ``unary iteration`` and ``shared and``: a flag on clean ancillas for each address, or for the bits
  in which all addresses agree.
- ``joint eigenbasis``: subroutines that commute, as in phase estimation, are one diagonal between
  two changes of basis. ``merged`` is the same for subroutines under different controls.
- ``multiplexer``: long circuits on few targets, as matrices, in about ``2**k 4**n / 2`` CX.
- ``halves``, and ``one by one``, which costs the sum of the subroutines.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ...algebra import su2
from ...algebra.angles import SymbolicAngle, atoms_of
from ...algebra.limits import MAX_MATRIX_QUBITS, MAX_TABLE_BITS
from ...ir.gate_list import GateList
from ...patterns.forms import branch_step
from ...patterns.rotations import literals_of, value_of
from ...patterns.shapes import Multiplexer
from ...patterns.subroutines import Branch, Routine, Select, join_routines
from ...target.setting import Setting
from ..candidate import Candidate, candidate_of, choose_best
from ..multiplexers.candidates import multiplexer_candidates
from ..parity_networks.walkers import useful_walkers
from . import eigenbases
from .lowering import lower_items
from .multiplexing import (
    Item,
    RoutineTable,
    control_at_address,
    is_layer,
    layer_of,
    layer_tables,
    share_skeleton,
)
from .stages import estimate_cx
from .unary import unary_iteration

TABLE_FORMS = ("one by one", "pauli tables", "one skeleton", "joint eigenbasis", "multiplexer")
"""What the other patterns can make of plain controlled gates too."""

_SLACK = 3
"""A form is built unless its price is this many times another's, which sharing seldom makes up."""

_HALVED_CONTROLS = range(3, 6)  # with fewer, a table is cheaper; with more, there is no table
_MAX_MATRIX_WORK = 1 << 28


class _Segment(NamedTuple):
    """Neighbouring branches on the same address wires. Those at different addresses commute."""

    wires: tuple[int, ...]
    table: RoutineTable

    def branches(self) -> list[Branch]:
        return [Branch(literals_of(self.wires, a), routine) for a, routine in self.table.items()]

    def forms(self) -> dict[str, list[Item]]:
        apart = [
            item for entry in self.table.items() for item in control_at_address(self.wires, *entry)
        ]
        if len(self.table) == 1:
            return {"bare skeleton": apart}
        if all(map(is_layer, self.table.values())):
            return {"one by one": apart, "pauli tables": layer_tables(*self)}
        return {"one by one": apart, "one skeleton": share_skeleton(*self)}


def _segments(branches: Sequence[Branch]) -> list[_Segment]:
    found = []
    for wires, group in groupby(branches, lambda branch: tuple(w for w, _ in branch.address)):
        routines = defaultdict(list)
        for address, routine in group:
            routines[value_of(address)].append(routine)
        found.append(
            _Segment(wires, {value: join_routines(own) for value, own in routines.items()})
        )
    return found


def select_ancillas(select: Select) -> tuple[int, int]:
    """Return the most clean and the most dirty ancillas that a candidate may use."""
    inner = max((len(s.literals) for b in select.branches for s in b.routine.steps), default=0)
    widest = max(len(branch.address) for branch in select.branches) + inner
    parities = len(eigenbases.targets_of(select.branches)) << min(widest, MAX_TABLE_BITS)
    walkers = useful_walkers(parities, select.num_qubits) if len(select.branches) > 1 else 0
    return max(widest - 1, walkers), int(3 < widest == select.num_qubits - 1)


def select_candidates(select: Select, setting: Setting) -> Iterator[Candidate]:
    """Offer each form that fits the branches and the ancillas."""
    inner, atoms = replace(setting, may_permute=False), select.atoms()
    for candidate in _candidates(_segments(select.branches), select.num_qubits, inner):
        candidate.gates.layer(select.after)
        if atoms:
            _keep_atoms(candidate.gates, atoms)
        yield candidate


def _keep_atoms(gates: GateList, atoms: Iterable[Any]) -> None:
    """A parameter whose terms all cancel stays, with coefficient zero, so it can still be bound."""
    kept = atoms_of(angle for _, _, params in gates.entries for angle in params)
    if lost := {atom: 0.0 for atom in atoms if atom not in kept}:
        gates.rz(SymbolicAngle(lost), 0)


def _candidates(segments: Sequence[_Segment], size: int, setting: Setting) -> Iterator[Candidate]:
    address, has_ancillas = {w for segment in segments for w in segment.wires}, bool(setting.clean)
    forms = (
        segments[0].forms()
        if len(segments) == 1
        else {"merged": _merge_segments(segments, setting)}
    )
    prices = {method: estimate_cx(items, has_ancillas) for method, items in forms.items()}
    branches = [branch for segment in segments for branch in segment.branches()]
    least = min(prices.values())
    if (turned := eigenbases.diagonalise_by_cliffords(branches, size)) is not None:
        forms["joint eigenbasis"] = _in_eigenbasis(turned, setting)
    else:
        yield from _from_matrices(segments, branches, least, size, setting)
    if len(segments) == 1 and setting.clean and len(address) > 1:
        yield from _flag_candidates(segments[0], size, setting)
    elif len(segments) > 1 and any(len(segment.wires) > 1 for segment in segments):
        out = GateList(size)
        for segment in segments:
            out.extend(choose_best(_candidates([segment], size, setting), setting).gates)
        yield candidate_of("one by one", out)
    for method, items in forms.items():
        if prices.get(method, 0) <= _SLACK * least:
            yield candidate_of(method, lower_items(items, address, size, setting))
    may_share = len(branches) == 1 and len(branches[0].routine.steps) > 2
    if may_share and len(address) in _HALVED_CONTROLS:
        yield candidate_of(
            "halves", lower_items(forms["bare skeleton"], address, size, setting, halved=True)
        )


def _merge_segments(segments: Sequence[_Segment], setting: Setting) -> list[Item]:
    forms = (segment.forms().values() for segment in segments)
    cheapest = (
        min(own, key=lambda items: estimate_cx(items, bool(setting.clean))) for own in forms
    )
    return [item for items in cheapest for item in items]


def _in_eigenbasis(turned: eigenbases.Diagonalised, setting: Setting) -> list[Item]:
    basis, branches = turned
    return [*basis, *_merge_segments(_segments(branches), setting), *Routine(basis).inverse().steps]


def _from_matrices(
    segments: Sequence[_Segment], branches: list[Branch], least: int, size: int, setting: Setting
) -> Iterator[Candidate]:
    """Few targets under many gates cost less as matrices, each change of basis ``4**n / 2`` CX."""
    wires = eigenbases.targets_of(branches)
    entries, steps = 4 ** len(wires), sum(len(branch.routine.steps) for branch in branches)
    if not 0 < len(wires) <= MAX_MATRIX_QUBITS or entries * steps > _MAX_MATRIX_WORK:
        return
    if steps < 2 or entries > 2 * least:
        return
    if (matrices := eigenbases.matrices_of([b.routine for b in branches], wires)) is None:
        return
    address = {wire for segment in segments for wire in segment.wires}
    if (turned := eigenbases.diagonalise_by_matrices(branches, matrices, wires)) is not None:
        items = _in_eigenbasis(turned, setting)
        yield candidate_of("joint eigenbasis", lower_items(items, address, size, setting))
    elif len(segments) == 1 and entries << len(address) <= 2 * _SLACK * least:
        blocks = np.tile(np.eye(len(matrices[0]), dtype=complex), (1 << len(address), 1, 1))
        blocks[list(segments[0].table)] = matrices
        part, out = setting.for_part(), GateList(size)
        chosen = choose_best(multiplexer_candidates(Multiplexer(blocks), part), part)
        out.extend(chosen.gates, [*wires, *segments[0].wires])
        yield candidate_of("multiplexer", out)


def _flag_candidates(segment: _Segment, size: int, setting: Setting) -> Iterator[Candidate]:
    """Offer a flag for each address, and one flag for the bits in which all addresses agree."""
    wires, table = segment
    first = next(iter(table))
    shared = [i for i in range(len(wires)) if all((a ^ first) >> i & 1 == 0 for a in table)]
    leaves = {value: _Segment((), {0: routine}) for value, routine in table.items()}
    method = "unary iteration" if len(table) > 1 else "shared and"
    yield candidate_of(method, _iterate_addresses(wires, leaves, size, setting))
    if 1 < len(shared) < len(wires):
        rest = [i for i in range(len(wires)) if i not in shared]
        inner = _Segment(
            tuple(wires[i] for i in rest), {_bits(a, rest): routine for a, routine in table.items()}
        )
        outer = [wires[i] for i in shared]
        yield candidate_of(
            "shared and", _iterate_addresses(outer, {_bits(first, shared): inner}, size, setting)
        )


def _bits(value: int, places: Sequence[int]) -> int:
    return sum((value >> place & 1) << i for i, place in enumerate(places))


def _iterate_addresses(
    wires: Sequence[int], leaves: dict[int, _Segment], size: int, setting: Setting
) -> GateList:
    width = size + min(setting.clean, len(wires) - 1)
    inner = replace(setting, clean=setting.clean - (width - size), dirty=0, edges=None)

    def visit(out: GateList, address: int, flag: int) -> None:
        own, table = leaves[address]
        if not own and is_layer(table[0]):
            _write_layer(out, table[0], flag)
            return
        top = 1 << len(own)
        flagged = _Segment((*own, flag), {value | top: routine for value, routine in table.items()})
        out.extend(choose_best(_candidates([flagged], width, inner), inner).gates)

    return unary_iteration(width, wires, leaves, range(size, width), visit)


def _write_layer(out: GateList, routine: Routine, flag: int) -> None:
    """One CX for each Pauli, and two for any other gate."""
    for wire, matrix in layer_of(routine).items():
        out.step(branch_step(su2.ID, matrix), flag, wire)
    out.rz(routine.phase, flag)
    out.phases.append(routine.phase * 0.5)

"""Multi-controlled gates: which construction fits the gate and the spare qubits.

A one-qubit gate is diagonalised, and X gates close its open controls. With ``k`` controls:

- With clean ancillas, an AND tree takes ``6k - 4`` CX. One ancilla is enough, since controls that a
  product has absorbed serve as further work qubits.
- With one dirty ancilla, a reflection such as X or H takes ``12k - 28``.
- With none, it gets a construction of ``ancilla_free.py``.

Gates in a run share what they can. For example, five X gates under the same ten controls are one
such gate between two CX trees; gates at several addresses of one register get unary iteration.

Reference: Bhardwaj, *Multi-Controlled U-Gate*, for the forms of one gate.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from qiskit.synthesis import synth_mcx_n_dirty_i15

from ...algebra import gf2, su2
from ...algebra.angles import Angle, is_whole_turn
from ...algebra.spectra import unitary_eigen
from ...ir.gate_list import GateList
from ...patterns.forms import table_polynomial
from ...patterns.rotations import ControlledRotation, controlled_gate
from ...patterns.shapes import ControlledBlock, ControlledRun
from ...target.setting import Setting
from ..candidate import Candidate, candidate_of, choose_best
from ..multiplexers.candidates import multiplexer_gates, unitary_gates
from ..parity_networks.trees import copy_tree, parity_tree
from ..parts import join_parts
from ..select.unary import unary_iteration
from . import ancilla_free
from .conjunction import compute_and, conjugate

_MAX_PARITY_CONTROLS = 7


def close_open_controls(size: int, controls: Sequence[int], state: int) -> GateList:
    """Return the X gates that turn open controls into closed ones."""
    out = GateList(size)
    out.layer({wire: su2.X for i, wire in enumerate(controls) if not state >> i & 1})
    return out


def _diagonal_forms(k: int, zero: Angle, one: Angle, setting: Setting) -> Iterator[Candidate]:
    """Offer ``diag(zero, one)`` on wire ``k`` under closed controls, ancillas following."""
    part = setting.for_part()
    if k <= _MAX_PARITY_CONTROLS:
        yield candidate_of("parities", ancilla_free.build_by_parities(k, zero, one, part))
    if k < 3:
        return
    phase_only = is_whole_turn(zero)
    whole = (1, 3) if setting.model.suits("phase on one wire") else (3,)
    for arity in (1, 2, 3) if setting.clean else ():
        wires = range(k + 1) if phase_only and arity in whole else range(k)
        size = k + 1 + max(min(setting.clean, len(wires) - arity), 0)
        if len(wires) > arity and (reduced := compute_and(size, wires, arity, range(k + 1, size))):
            compute, left = reduced
            left += [] if k in wires else [k]
            body = ancilla_free.build_by_parities(len(left) - 1, zero, one, part)
            yield candidate_of("and tree", conjugate(compute, body, left))
    if k < 4 or (setting.clean and k > _MAX_PARITY_CONTROLS):
        return
    if is_whole_turn(zero + one):
        yield candidate_of("commutator", ancilla_free.build_commutator(k, zero * -2.0, part))
    elif phase_only and is_whole_turn(one - math.pi) and (spare := setting.clean + setting.dirty):
        yield candidate_of(
            "borrowed commutator", ancilla_free.build_commutator(k + 1, 2 * math.pi, part)
        )
        if spare >= k - 2:
            out = GateList(2 * k - 1)
            out.one(su2.H, k)
            out.include(synth_mcx_n_dirty_i15(k), range(2 * k - 1))
            out.one(su2.H, k)
            yield candidate_of("borrowed chain", out)
    else:
        yield candidate_of("chained triangles", ancilla_free.build_chained_triangles(k, zero, one))


@lru_cache(maxsize=256)
def _known_forms(k: int, zero: Angle, one: Angle, setting: Setting) -> list[Candidate]:
    """The gates of a table differ only in their frames and open controls."""
    return list(_diagonal_forms(k, zero, one, setting))


def _gate_candidates(gate: ControlledRotation, size: int, setting: Setting) -> Iterator[Candidate]:
    """Offer one gate of a pattern of ``size`` wires, the others of which it may borrow."""
    own = [*gate.controls, gate.target]
    frame, zero, one = gate.frame, gate.zero, gate.one
    if is_whole_turn(one):
        frame, zero, one = su2.mul(su2.X, frame), one, zero
    others = sorted(set(range(size)).difference(own))
    clean, dirty = size + setting.clean, size + setting.clean + setting.dirty
    wires = [*own, *range(size, clean), *others, *range(clean, dirty)]
    inner = replace(setting, dirty=setting.dirty + len(others))
    for form in _known_forms(len(gate.controls), zero, one, replace(inner, edges=None)):
        entry = close_open_controls(
            max(size, max(wires[: form.num_qubits]) + 1), gate.controls, gate.state
        )
        entry.one(frame, gate.target)
        yield candidate_of(form.method, conjugate(entry, form.build(), wires))


def _build_one_by_one(gates: Sequence[ControlledRotation], size: int, setting: Setting) -> GateList:
    parts = [choose_best(_gate_candidates(gate, size, setting), setting).build() for gate in gates]
    return join_parts(size, *parts)


def run_candidates(run: ControlledRun, setting: Setting) -> Iterator[Candidate]:
    """Offer the gates one by one, and under one AND of the controls that they share."""
    for bare in _bare_candidates(run, setting):
        out = GateList(bare.num_qubits)
        out.layer(run.before)
        out.extend(bare.build())
        out.layer(run.after)
        yield candidate_of(bare.method, out)


def _bare_candidates(run: ControlledRun, setting: Setting) -> Iterator[Candidate]:
    size, gates = run.num_qubits, run.gates
    if len(gates) == 1:
        yield from _gate_candidates(gates[0], size, setting)
        return
    yield candidate_of("one by one", _build_one_by_one(gates, size, setting))
    if (fanned := _fan_out_targets(run, setting)) is not None:
        yield candidate_of("fanned out", fanned)
    if setting.clean and (iterated := _iterate_addresses(run, setting)) is not None:
        yield candidate_of("unary iteration", iterated)
    literals = dict(gates[0].literals)
    state = gf2.mask_of(i for i, wire in enumerate(run.shared) if literals[wire])
    for compute, left in _shared_ands(size, run.shared, state, setting):
        inner = []
        for gate in gates:
            kept = [pair for pair in gate.literals if pair[0] not in run.shared]
            inner.append(gate._replace(literals=(*kept, *((wire, 1) for wire in left))))
        spare = size + setting.clean - compute.num_qubits
        body = _build_one_by_one(inner, compute.num_qubits, replace(setting, clean=spare, dirty=0))
        yield candidate_of("shared and", conjugate(compute, body))


def _iterate_addresses(run: ControlledRun, setting: Setting) -> GateList | None:
    """Walk through the addresses, if the gates are at several addresses of one register."""
    controls, size = run.gates[0].controls, run.num_qubits
    entries = defaultdict(list)
    for gate in run.gates:
        entries[gate.state].append(gate)
    if len(entries) < 2 or any(gate.controls != controls for gate in run.gates):
        return None
    width = size + min(setting.clean, len(controls) - 1)

    def visit(out: GateList, address: int, flag: int) -> None:
        flagged = [gate._replace(literals=((flag, 1),)) for gate in entries[address]]
        out.extend(_build_one_by_one(flagged, width, setting.for_part()))

    return unary_iteration(width, controls, entries, range(size, width), visit)


def _shared_ands(
    size: int, controls: Sequence[int], state: int, setting: Setting
) -> Iterator[tuple[GateList, list[int]]]:
    """Yield ways to reduce the controls to a few wires, with the clean ancillas there are."""
    if not setting.clean:
        return
    for arity in range(1, min(len(controls), 3)):
        width = size + min(setting.clean, len(controls) - arity)
        reduced = compute_and(width, controls, arity, range(size, width))
        if reduced is None:  # one ancilla: flip it, up to a phase that the uncomputation removes
            flip = controlled_gate(controls, state, size, su2.H, -math.pi / 2, math.pi / 2)
            yield _build_one_by_one([flip], size + 1, setting.for_part()), [size]
        else:
            compute = close_open_controls(width, controls, state)
            compute.extend(reduced[0])
            yield compute, reduced[1]


def _fan_out_targets(run: ControlledRun, setting: Setting) -> GateList | None:
    """Flip many targets under the same controls by flipping one between two CX trees."""
    first, targets = run.gates[0], [gate.target for gate in run.gates]
    if len(set(targets)) < len(targets) or not all(
        len(gate.controls) == len(run.shared)
        and is_whole_turn(gate.zero + gate.one - math.pi)
        and (is_whole_turn(gate.zero) or is_whole_turn(gate.one))
        for gate in run.gates
    ):
        return None
    entry = GateList(run.num_qubits)
    for gate in run.gates:
        swap = su2.ID if is_whole_turn(gate.zero) else su2.X
        entry.one(su2.chain(gate.frame, swap, su2.H), gate.target)
    entry.network(copy_tree(targets)[::-1])
    flip = ControlledRotation(first.literals, (targets[-1],), (su2.H,), 0.0, math.pi)
    return conjugate(entry, _build_one_by_one([flip], run.num_qubits, setting))


def block_candidates(pattern: ControlledBlock, setting: Setting) -> Iterator[Candidate]:
    """Offer a controlled unitary of any width: under an AND, as a multiplexer, or by parities."""
    k, matrix, part = pattern.num_controls, pattern.matrix, setting.for_part()
    size = k + len(matrix).bit_length() - 1
    targets = list(range(k, size))
    ands = list(_shared_ands(size, range(k), pattern.state, setting))
    if k <= _MAX_PARITY_CONTROLS - 1:
        ands.append((close_open_controls(size, range(k), pattern.state), list(range(k))))
    for compute, left in ands:
        blocks = np.array([np.eye(len(matrix))] * ((1 << len(left)) - 1) + [matrix])
        gates = conjugate(compute, multiplexer_gates(blocks, part), targets + left)
        yield candidate_of("and tree" if compute.cx_pairs() else "multiplexer", gates)
    if k > 3 and not setting.clean:
        yield candidate_of("rotations", _build_by_rotations(pattern, size, part))


def _build_by_rotations(pattern: ControlledBlock, size: int, setting: Setting) -> GateList:
    """In the eigenbasis, one multi-controlled rotation for each parity, and one phase."""
    k = pattern.num_controls
    phases, basis = unitary_eigen(pattern.matrix)
    polynomial = table_polynomial(phases)
    entry = close_open_controls(size, range(k), pattern.state)
    entry.extend(unitary_gates(basis.conj().T, setting), range(k, size))
    ones = (1 << k) - 1
    phase = controlled_gate(range(k - 1), ones >> 1, k - 1, su2.ID, 0.0, polynomial.phase)
    body = (
        GateList(size)
        if is_whole_turn(polynomial.phase)
        else _build_one_by_one([phase], size, setting)
    )
    for mask, angle in polynomial.angles.items():
        wires = [k + bit for bit in gf2.bits(mask)]
        tree = GateList(size)
        tree.network(parity_tree(wires))
        turn = controlled_gate(range(k), ones, wires[-1], su2.ID, angle / -2, angle / 2)
        body.extend(conjugate(tree, _build_one_by_one([turn], size, setting)))
    return conjugate(entry, body)

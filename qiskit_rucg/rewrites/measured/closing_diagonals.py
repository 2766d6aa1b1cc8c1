"""Building gates up to a diagonal that no measurement sees.

Where each qubit of a gate ``G`` is seen in one basis at most, any diagonal ``D`` in those bases
goes unseen, so ``D G`` will do. That holds through later flips too, since they turn a diagonal into
another. A Toffoli then takes 3 CX and 4 T gates, and not 6 and 7. An X under ``k > 3`` controls
takes ``6k - 14`` CX, and a multiplexer on ``k`` controls takes ``2**k - 1``, a third of its cost.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...algebra import su2
from ...algebra.angles import is_whole_turn
from ...analysis.estimates import two_qubit_footprint
from ...analysis.light_cone import (
    SeenBasis,
    open_and_fold,
    read_final_bases,
    sees_only_bits,
    step_back,
)
from ...analysis.ops import Op, read_ops
from ...analysis.readers.meanings import LocallyDiagonalGate, WholePattern
from ...ir.gate_list import GateList
from ...patterns.rotations import ControlledRotation
from ...patterns.shapes import Multiplexer
from ...synthesis.controlled.candidates import close_open_controls
from ...synthesis.controlled.conjunction import conjugate
from ...target.setting import Setting
from ..draft import Draft
from ..job import Job
from ..reversible_logic.relative import build_multiplexer, build_wide_flip
from ..splicing import Replacement, splice
from .records import record_change

_MOST_CONTROLS = 4
"""With more, the ``2**k - 1`` CX of a multiplexer are no gain for one controlled gate."""


def build_up_to_diagonals(source: Draft, job: Job) -> Iterator[Draft]:
    """Yield the circuit with each gate rebuilt that is cheaper up to an unseen diagonal."""
    if job.readout is None:
        return
    circuit, setting = source.circuit, job.machine.setting(job.objective, ()).for_part()
    ops = open_and_fold(circuit.view(read_ops), circuit.num_qubits)
    bases = read_final_bases(job.readout, circuit.num_qubits)
    replacements = {}
    for op in reversed(ops):
        if len(op.wires) > 1 and (found := _build_gate(op, bases, setting)) is not None:
            gates, wires = found
            if len(gates.cx_pairs()) < two_qubit_footprint([op], job.machine, 0, 0).gates:
                entries, _ = setting.model.for_qiskit(gates).placed(wires)
                replacements[op] = Replacement(op.wires, entries, 0.0)
        step_back(op, bases)
    if replacements:
        new = circuit.rewritten(splice(circuit, ops, replacements)[0], 0.0)
        names, changed = ("closing gates", "dropping a diagonal"), [op.wires for op in replacements]
        yield record_change(source, new, names, changed, job)


def _build_gate(
    op: Op, bases: Sequence[SeenBasis], setting: Setting
) -> tuple[GateList, Sequence[int]] | None:
    """Return the gate's circuit and that circuit's wires, if a diagonal can follow it."""
    meaning = op.meaning
    if isinstance(meaning, LocallyDiagonalGate) and meaning.controlled is not None:
        wires, gate = op.wires, meaning.controlled
    elif isinstance(meaning, WholePattern) and isinstance(meaning.pattern, Multiplexer):
        target, *others = (op.wires[slot] for slot in meaning.order)
        wires, gate = (*others, target), None
    else:
        return None
    *controls, basis = (bases[wire] for wire in wires)
    if not isinstance(basis, tuple) or not all(map(sees_only_bits, controls)):
        return None
    if gate is not None and len(controls) > 1 and _flips_basis(gate, basis):
        return _build_flip(gate, basis, setting), wires
    if not setting.model.suits("table pairs"):
        return None
    if isinstance(meaning, WholePattern):
        assert isinstance(meaning.pattern, Multiplexer)
        blocks = meaning.pattern.blocks
    elif gate is not None and gate.is_numeric and len(controls) <= _MOST_CONTROLS:
        blocks = np.array([np.eye(2, dtype=complex)] * (1 << len(controls)))
        blocks[gate.state] = np.reshape(gate.target_matrix(), (2, 2))
    else:
        return None
    if blocks.shape[1] > 2:
        return None
    ladder = build_multiplexer(np.reshape(basis, (2, 2)) @ blocks)
    ladder.gates.one(su2.dagger(basis), len(controls))
    return ladder.gates, wires


def _flips_basis(gate: ControlledRotation, basis: su2.Matrix) -> bool:
    """Return whether the gate exchanges the two states of the basis, whatever their phases."""
    is_half_turn = is_whole_turn(gate.one - gate.zero - math.pi)
    return is_half_turn and su2.is_balanced(su2.mul(basis, su2.dagger(gate.frame)))


def _build_flip(gate: ControlledRotation, basis: su2.Matrix, setting: Setting) -> GateList:
    """Return a flip of the basis under the gate's controls, up to a diagonal."""
    count = len(gate.controls)
    entry = close_open_controls(count + 1, gate.controls, gate.state)
    entry.one(basis, count)
    if count > 2:
        return conjugate(entry, build_wide_flip(count, setting).gates)
    flip = GateList(3)
    flip.margolus(0, 1, 2)
    return conjugate(entry, flip)

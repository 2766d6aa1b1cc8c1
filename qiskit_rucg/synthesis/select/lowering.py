"""The gates of a SELECT: a parity network for each stage, and ANDs for what is too wide.

``stages.py`` sorts the items into stages. A stage's phase polynomial goes to the networks of
``diagonals/``, on just the wires that it uses. Its rotations under wide controls are built in
halves. What fits no polynomial follows: matrices, QFTs, and multi-controlled gates, of which
neighbours with equal controls share their AND.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from itertools import groupby

from ...algebra import gf2, su2
from ...algebra.angles import sum_angles
from ...ir.gate_list import GateList
from ...patterns.polynomial import PolynomialBuilder
from ...patterns.rotations import ControlledRotation, controlled_gate
from ...patterns.shapes import ControlledRun, PhaseRegion, QubitPair
from ...patterns.subroutines import MatrixBlock
from ...target.setting import Setting
from ..candidate import Candidate, choose_best
from ..controlled.candidates import run_candidates
from ..controlled.conjunction import conjugate
from ..diagonals.candidates import build_along_network, multi_qubit_parities, region_candidates
from ..diagonals.fourier import fourier_candidates
from ..multiplexers.candidates import unitary_gates
from ..parity_networks.gray import gray_tour
from ..parity_networks.schedule import compact_network
from ..parity_networks.trees import parity_tree
from ..parts import append_part, lend_ancillas
from .fouriers import Transform
from .halves import wide_rotations
from .multiplexing import Item, RotationTable
from .stages import Stage, Staging, is_flip, is_tabled


def lower_items(
    items: Iterable[Item], address: set[int], size: int, setting: Setting, halved: bool = False
) -> GateList:
    """Return the gates on ``size`` wires, and on those ancillas after them that they use.

    With ``halved``, rotations under the address alone are built in halves even if it is narrow.
    """

    def tabled(rotation: RotationTable) -> bool:
        if (
            halved
            and rotation.wires
            and set(rotation.controls) == address
            and not is_flip(rotation)
        ):
            return False
        return is_tabled(rotation, bool(setting.clean))

    staging, setting = Staging(items, address, tabled), replace(setting, edges=None)
    out, part = GateList(size), setting.for_part()
    out.phases += staging.phases
    for stage in staging.stages:
        out.layer(stage.before)
        for (controls, state), angles in stage.wide.items():
            for piece in wide_rotations(controls, state, angles, size, setting):
                out.extend(piece)
        _write_polynomial(out, stage, address, size, lend_ancillas(setting))
        gates: list[ControlledRotation] = []
        for before, item in stage.others:
            is_gate = isinstance(item, RotationTable) and len(item.wires) < 2
            if not is_gate or any(matrix is not su2.ID for matrix in before.values()):
                _write_run(out, gates, size, setting)
                out.layer(before)
            if isinstance(item, MatrixBlock):
                out.extend(unitary_gates(item.matrix, part), item.wires)
            elif isinstance(item, Transform):
                out.extend(
                    choose_best(fourier_candidates(item.pattern, part), part).gates, item.wires
                )
            elif is_gate:
                gates += _gates_of(item)
            else:
                _write_on_parity(out, item, size, setting)
        _write_run(out, gates, size, setting)
    out.layer(staging.after)
    return out


def _write_polynomial(
    out: GateList, stage: Stage, address: Collection[int], size: int, setting: Setting
) -> None:
    """Build it on the wires that it uses, so that like stages share their networks."""
    used = gf2.mask_of({wire for cx_pair in stage.linear for wire in cx_pair})
    for mask in stage.angles:
        used |= mask
    wires = gf2.bits(used)
    local = {wire: i for i, wire in enumerate(wires)}
    if not wires:
        out.phases.append(sum_angles(stage.angles[0]) * -0.5)
        return
    builder = PolynomialBuilder(len(wires))
    is_packed = len(wires) == used.bit_length()
    for mask, angles in stage.angles.items():
        own = mask if is_packed else gf2.mask_of([local[wire] for wire in gf2.bits(mask)])
        builder.add_parity(own, angles[0] if len(angles) == 1 else sum_angles(angles))
    linear = tuple((local[a], local[b]) for a, b in stage.linear)
    if gf2.after(linear, rows := gf2.identity(len(wires))) == rows:
        linear = ()
    region = PhaseRegion({}, builder.build(), linear, {})
    controls = gf2.mask_of(local[wire] for wire in wires if wire in address)
    found = [*region_candidates(region, setting), *_family_tree_candidates(region, controls)]
    append_part(out, choose_best(found, setting).gates, wires, size)


def _family_tree_candidates(region: PhaseRegion, controls: int) -> Iterator[Candidate]:
    """Offer one CX tree for each parity of the targets, and inside it a walk over the controls."""
    polynomial = region.polynomial
    families = defaultdict(list)
    for mask in multi_qubit_parities(polynomial):
        head = mask & ~controls or 1 << mask.bit_length() - 1
        families[head].append(mask ^ head)
    if not any(head & (head - 1) for head in families):
        return
    cx_pairs: list[QubitPair] = []
    for head, words in families.items():
        wires = gf2.bits(head)
        tree = parity_tree(wires)
        cx_pairs += [*tree, *((bit, wires[-1]) for bit in gray_tour(words)), *tree[::-1]]
    cx_pairs = [*compact_network(cx_pairs, polynomial.num_qubits), *region.linear]
    yield Candidate(
        "trees", polynomial.num_qubits, cx_pairs, lambda: build_along_network(polynomial, cx_pairs)
    )


def _gates_of(rotation: RotationTable) -> Iterator[ControlledRotation]:
    for value, (zero, one) in rotation.cases.items():
        if rotation.wires:
            yield controlled_gate(
                rotation.controls, value, rotation.wires[0], rotation.frames[0], zero, one
            )
        else:  # a phase on the last control
            top = len(rotation.controls) - 1
            phases = (0.0, zero) if value >> top else (zero, 0.0)
            state = value & ~(1 << top)
            yield controlled_gate(
                rotation.controls[:top], state, rotation.controls[top], su2.ID, *phases
            )


def _write_on_parity(out: GateList, rotation: RotationTable, size: int, setting: Setting) -> None:
    entry, body = GateList(size), GateList(size)
    entry.layer(dict(zip(rotation.wires, rotation.frames, strict=True)))
    entry.network(parity_tree(rotation.wires))
    on_root = rotation._replace(wires=rotation.wires[-1:], frames=(su2.ID,))
    _write_run(body, list(_gates_of(on_root)), size, setting)
    out.extend(conjugate(entry, body))


def _write_run(out: GateList, gates: list[ControlledRotation], size: int, setting: Setting) -> None:
    """Append wide gates, and empty their list. Neighbours with equal controls share them."""
    for (controls, _), group in groupby(gates, lambda gate: (gate.controls, gate.state)):
        run = ControlledRun(size, controls, tuple(group))
        out.extend(choose_best(run_candidates(run, setting), setting).gates)
    gates.clear()

"""The error that a site may have when the user gives no tolerance: what Qiskit would round away.

Levels 2 and 3 drop small rotations in any case. A smooth table or a wide QFT is then sparse, and
gets a network for the terms that are left.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import DiagonalGate, UCPauliRotGate

from ...algebra import gf2
from ...algebra.angles import Angle, SymbolicAngle
from ...algebra.transforms import real_walsh
from ...analysis.ops import Op
from ...analysis.readers.readings import LocallyDiagonalGate
from ...ir.gate_list import GateList
from ...patterns.base import Pattern
from ...patterns.shapes import Fourier, PhaseRegion
from ...synthesis.candidate import Candidate
from ...synthesis.diagonals.fragile import has_small_control, protected
from ...synthesis.diagonals.smooth import Least, smooth_candidates
from ...synthesis.table import shared_candidates
from ...target.rounding import DROPPED_ALONE, DROPPED_IN_A_BLOCK, DROPPED_WHEN_MERGED, Rounding
from ...target.setting import Setting

_MARGIN = 1.01  # an infidelity of 1e-12 is known to a few digits only
_SURVIVES = Least(_MARGIN * DROPPED_ALONE, DROPPED_WHEN_MERGED)


def candidates_within_rounding(
    pattern: Pattern, ops: Sequence[Op], wires: Sequence[int], setting: Setting, rounding: Rounding
) -> list[Candidate]:
    """Return candidates that lose no more than stock Qiskit does."""
    left, error, is_fragile = drop_negligible_terms(pattern, ops, wires, rounding)
    found = list(shared_candidates(left, setting))
    found = [replace(candidate, error=error) for candidate in found] if error else found
    found = _protected(found) if is_fragile else found
    # A refit spends the whole budget, and on a device Qiskit would round more next to its swaps.
    may_refit = error and not setting.model.charges_rotations and setting.degree is None
    if not (may_refit and isinstance(pattern, PhaseRegion)):
        return found
    if not (budget := stock_error(pattern, ops)):
        return found
    refits = _protected(smooth_candidates(pattern, budget, _SURVIVES, setting))
    if refits or 2 * _terms(left) < _terms(pattern):  # a rough table has no other networks
        found = found if is_fragile else _protected(found)
        if rounding.merges:
            found = [
                other for other in found if not has_small_control(other.gates, DROPPED_WHEN_MERGED)
            ]
    return [*found, *refits]


def _terms(pattern: Pattern) -> int:
    return len(pattern.polynomial.angles) if isinstance(pattern, PhaseRegion) else 0


def _protected(found: Iterable[Candidate]) -> list[Candidate]:
    safe = [(candidate, protected(candidate.gates, DROPPED_IN_A_BLOCK)) for candidate in found]
    return [_with(candidate, gates) for candidate, gates in safe if gates is not None]


def _with(candidate: Candidate, gates: GateList) -> Candidate:
    return replace(candidate, links=gates.links(), build=lambda: gates)


_JUST_BELOW = 0.99
_NOISE = 1e-9
"""Two sums of the same small angles differ by less than this."""


@cache
def _block_limit() -> float:
    """Ask the installed Qiskit: in some releases a block gets no more slack than a gate."""
    probe = QuantumCircuit(2)
    probe.rzz(_JUST_BELOW * DROPPED_IN_A_BLOCK, 0, 1)
    compiled = transpile(probe, basis_gates=["cx", "rz", "sx"], optimization_level=2)
    return DROPPED_ALONE if "cx" in compiled.count_ops() else DROPPED_IN_A_BLOCK


def _size(angle: Angle) -> float:
    return math.inf if isinstance(angle, SymbolicAngle) else abs(angle)


def _lost_pairs(ops: Sequence[Op], wires: Sequence[int]) -> set[int]:
    """Return the masks of pairs on which stock Qiskit drops every gate as a two-qubit block."""
    largest: dict[int, float] = {}
    masks = {wire: 1 << i for i, wire in enumerate(wires)}
    for op in ops:
        if len(op.wires) > 1:
            if len(op.wires) > 2 or type(op.reading) is not LocallyDiagonalGate or op.reading.is_cz:
                return set()  # a term is then no longer a gate's own
            mask = masks[op.wires[0]] | masks[op.wires[1]]
            largest[mask] = largest.get(mask, 0.0) + _size(op.reading.pair[3])
    return {mask for mask, size in largest.items() if size < _block_limit()}


class RoundedPattern(NamedTuple):
    """A pattern less the terms that are dropped.

    Attributes:
        pattern: What is left.
        error: A bound on the change, in operator norm.
        is_fragile: It has terms that stock Qiskit keeps, and would drop from a two-qubit block.
    """

    pattern: Pattern
    error: float = 0.0
    is_fragile: bool = False


def drop_negligible_terms(
    pattern: Pattern, ops: Sequence[Op], wires: Sequence[int], rounding: Rounding
) -> RoundedPattern:
    """Return what is left of the pattern of these operations."""
    if not rounding.gates or not isinstance(pattern, PhaseRegion | Fourier):
        return RoundedPattern(pattern)
    if isinstance(pattern, Fourier):
        angles = {gf2.mask_of(pair): angle for pair, angle in pattern.pairs.items()}
    else:
        angles = pattern.polynomial.angles
    small = {
        m: _size(a) for m, a in angles.items() if _size(a) < DROPPED_IN_A_BLOCK and m & (m - 1)
    }
    if not small:
        return RoundedPattern(pattern)
    pairs = _lost_pairs(ops, wires) if rounding.blocks else set()
    lost = {mask: size for mask, size in small.items() if size < DROPPED_ALONE or mask in pairs}
    bound = math.fsum(lost.values()) / 2
    if isinstance(pattern, Fourier):
        kept = {pair: a for pair, a in pattern.pairs.items() if gf2.mask_of(pair) not in lost}
        return RoundedPattern(replace(pattern, pairs=kept), bound)
    terms = {mask: angle for mask, angle in angles.items() if mask not in lost}
    is_table = any(len(op.wires) > 2 for op in ops)
    is_fragile = is_table and len(lost) < len(small) and _block_limit() > DROPPED_ALONE
    region = replace(pattern, polynomial=replace(pattern.polynomial, angles=terms))
    return RoundedPattern(region, bound, is_fragile)


def stock_error(region: PhaseRegion, ops: Sequence[Op]) -> float:
    """Return the operator norm of what stock Qiskit drops from a table; zero if that is unknown.

    It is known when the region's negligible terms are just those of its gates. They are not when
    gates add up to a term, or when Qiskit builds a gate in some other way than term by term.
    """
    angles, size = region.polynomial.angles, region.polynomial.num_qubits
    tables = (op.diagonal.table for op in ops if op.matrix is None)
    entries = len(ops) + sum(len(table) for table in tables if table is not None)
    if 1 << size > 4 * entries:  # it is no table, and listing its values would be the most work
        return 0.0
    if any(isinstance(angle, SymbolicAngle) for angle in angles.values()):
        return 0.0
    lost = {mask: angle for mask, angle in angles.items() if _size(angle) < DROPPED_ALONE}
    if not lost or abs(sum(map(_size, lost.values())) - sum(map(_dropped, ops))) > _NOISE:
        return 0.0
    spectrum = np.zeros(1 << size)
    spectrum[list(lost)] = np.array(list(lost.values()))
    return float(np.abs(real_walsh(spectrum)).max()) / 2


def _dropped(op: Op) -> float:
    """Return the sum of the negligible angles in the circuit that Qiskit makes of a gate."""
    if op.matrix is not None:
        a, b, c, d = op.matrix
        sizes = np.array([math.hypot(abs(a - d), abs(b) + abs(c))])
    elif op.diagonal.table is None:
        sizes = np.array([_size(angle) for _, angle in op.diagonal.rotations])
    elif isinstance(op.operation, DiagonalGate | UCPauliRotGate):
        sizes = np.abs(real_walsh(op.diagonal.table)[1:]) * 2 / len(op.diagonal.table)
    else:
        return math.inf
    return float(sizes[sizes < DROPPED_ALONE].sum())

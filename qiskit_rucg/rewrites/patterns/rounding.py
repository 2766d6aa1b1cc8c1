"""The candidates of a pattern, given what Qiskit's later passes will round away."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ...analysis.ops import Op
from ...ir.gate_list import GateList
from ...patterns.base import Pattern
from ...patterns.shapes import PhaseRegion
from ...synthesis.candidate import Candidate
from ...synthesis.diagonals.fragile import has_small_control, protected
from ...synthesis.diagonals.smooth import Least, smooth_candidates
from ...synthesis.table import candidates
from ...target.rounding import DROPPED_ALONE, DROPPED_IN_A_BLOCK, DROPPED_WHEN_MERGED, Rounding
from ...target.setting import Setting
from .negligible import drop_negligible_terms, stock_error

_MARGIN = 1.01  # an infidelity of 1e-12 is known to a few digits only
_SURVIVES = Least(_MARGIN * DROPPED_ALONE, DROPPED_WHEN_MERGED)


def rounded_candidates(
    pattern: Pattern, ops: Sequence[Op], wires: Sequence[int], setting: Setting, rounding: Rounding
) -> tuple[list[Candidate], float]:
    """Return candidates that lose no more than stock Qiskit does, and a bound on that loss."""
    left, error, is_fragile = drop_negligible_terms(pattern, ops, wires, rounding)
    found = candidates(left, setting)
    found = _protected(found) if is_fragile else found
    # A refit spends the whole budget, and on a device Qiskit would round more next to its swaps.
    may_refit = error and not setting.model.charges_rotations and setting.degree is None
    if not (may_refit and isinstance(pattern, PhaseRegion)):
        return found, error
    if not (budget := stock_error(pattern, ops)):
        return found, error
    refits = _protected(smooth_candidates(pattern, budget, _SURVIVES, setting))
    if refits or 2 * _terms(left) < _terms(pattern):  # a rough table has no other networks
        found = found if is_fragile else _protected(found)
        if rounding.merges:
            found = [
                other for other in found if not has_small_control(other.gates, DROPPED_WHEN_MERGED)
            ]
    return [*found, *refits], max(error, budget)


def _terms(pattern: Pattern) -> int:
    return len(pattern.polynomial.angles) if isinstance(pattern, PhaseRegion) else 0


def _protected(found: Iterable[Candidate]) -> list[Candidate]:
    safe = [(candidate, protected(candidate.gates, DROPPED_IN_A_BLOCK)) for candidate in found]
    return [_with(candidate, gates) for candidate, gates in safe if gates is not None]


def _with(candidate: Candidate, gates: GateList) -> Candidate:
    return replace(candidate, links=gates.links(), build=lambda: gates)

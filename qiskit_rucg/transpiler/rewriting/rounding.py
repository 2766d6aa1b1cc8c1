"""The candidates of a pattern, given what Qiskit's later passes will round away."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ...detection.ops import Op
from ...detection.rounding import IN_A_BLOCK, LONE, MERGED, Rounding, rounded, stock_error
from ...patterns.shapes import Pattern, PhaseRegion
from ...synthesis.candidate import Candidate, Setting
from ...synthesis.cost import TWO_QUBIT
from ...synthesis.diagonals.fragile import has_small_control, protected
from ...synthesis.diagonals.smooth import Least, smooth_candidates
from ...synthesis.gate_list import GateList
from ...synthesis.table import candidates

_SURVIVES = Least(1.01 * LONE, MERGED)  # so small an infidelity is known to a few digits only


def rounded_candidates(
    pattern: Pattern, ops: Sequence[Op], wires: Sequence[int], setting: Setting, rounding: Rounding
) -> tuple[list[Candidate], float]:
    """Return candidates that lose no more than stock Qiskit does, and a bound on that loss."""
    left, error, is_fragile = rounded(pattern, ops, wires, rounding)
    found = candidates(left, setting)
    found = _protected(found) if is_fragile else found
    # A refit spends the whole budget, and on a device Qiskit would round more next to its swaps.
    may_refit = setting.model is TWO_QUBIT and setting.degree is None
    if error and may_refit and isinstance(pattern, PhaseRegion):
        budget = stock_error(pattern, ops)
        refits = _protected(
            smooth_candidates(pattern, budget, _SURVIVES, setting) if budget else ()
        )
        if refits and rounding.merges:
            found = [other for other in found if not has_small_control(other.gates, MERGED)]
        found = [*found, *refits]
        error = max(error, budget)
    return found, error


def _protected(found: Iterable[Candidate]) -> list[Candidate]:
    safe = [(candidate, protected(candidate.gates, IN_A_BLOCK)) for candidate in found]
    return [_with(candidate, gates) for candidate, gates in safe if gates is not None]


def _with(candidate: Candidate, gates: GateList) -> Candidate:
    return replace(candidate, links=gates.links(), build=lambda: gates)

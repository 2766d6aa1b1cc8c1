"""The candidates of a pattern, given what Qiskit's later passes will round away."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...detection.ops import Op
from ...detection.rounding import IN_A_BLOCK, Rounding, rounded
from ...patterns.shapes import Pattern
from ...synthesis.candidate import Candidate, Setting
from ...synthesis.diagonals.fragile import protected
from ...synthesis.gate_list import GateList
from ...synthesis.table import candidates


def rounded_candidates(
    pattern: Pattern, ops: Sequence[Op], wires: Sequence[int], setting: Setting, rounding: Rounding
) -> tuple[list[Candidate], float]:
    """Return candidates that lose only what stock Qiskit does, and a bound on that loss."""
    left, error, is_fragile = rounded(pattern, ops, wires, rounding)
    found = candidates(left, setting)
    if is_fragile:
        safe = [(candidate, protected(candidate.gates, IN_A_BLOCK)) for candidate in found]
        found = [_with(candidate, gates) for candidate, gates in safe if gates is not None]
    return found, error


def _with(candidate: Candidate, gates: GateList) -> Candidate:
    return replace(candidate, links=gates.links(), build=lambda: gates)

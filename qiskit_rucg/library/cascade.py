"""The control cascade as a gate."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..patterns.base import Pattern
from ..patterns.forms import cascade_of
from ..synthesis.cascades.synth import checked_blocks
from .pattern_gate import PatternGate


class CascadeGate(PatternGate):
    """A staircase in which the highest qubit of each step controls the next; qubit 0 the first.

    Args:
        steps: Each a unitary, for a controlled-U, or a pair ``(U0, U1)`` of which the control picks
            one. Steps may have any number of qubits.
        label: A label for drawings.

    Raises:
        ValueError: There is no step, or a step is not unitary.

    References:
        Bene Watts et al., https://arxiv.org/abs/2510.04411. For the costs, see
        :func:`synth_cascade_log` and :func:`synth_block_cascade`.
    """

    def __init__(self, steps: Sequence[Any], *, label: str | None = None) -> None:
        self._blocks = checked_blocks(steps).blocks
        size = 1 + sum(block.shape[1].bit_length() - 1 for block in self._blocks)
        super().__init__("cascade", size, [], label=label)

    def _pattern(self) -> Pattern:
        return cascade_of(self._blocks)

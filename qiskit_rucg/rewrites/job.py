"""What a rewrite is asked to do."""

from __future__ import annotations

from dataclasses import dataclass

from ..ir.depth import Cost
from ..target.cost import Objective
from ..target.machine import Machine
from .families import PatternFamily


@dataclass(frozen=True)
class Job:
    """The task of one pass.

    Attributes:
        family: What to look for.
        objective: What to minimise.
        machine: What the circuit is compiled for.
        verify: Check each replacement with ``verify``.
    """

    family: PatternFamily
    objective: Objective
    machine: Machine
    verify: bool = False

    @property
    def merges_t_gates(self) -> bool:
        """Say whether T gates are merged over the whole circuit, after the other rewrites."""
        return self.family.whole_circuit and self.machine.model.charges_rotations

    def beats(self, cost: Cost, baseline: Cost) -> bool:
        """Say whether a cost is strictly better than the baseline, and keeps the promise."""
        return self.machine.model.beats(cost, baseline, self.objective)

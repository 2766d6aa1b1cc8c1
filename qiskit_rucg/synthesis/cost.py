"""Count and depth, the models that say of which gates, and the objectives that rank them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias, get_args

from ..patterns.shapes import Link

if TYPE_CHECKING:
    from .candidate import Candidate

Objective: TypeAlias = Literal["balanced", "depth", "count"]


class Cost(NamedTuple):
    """Two-qubit count and two-qubit depth."""

    gates: int
    depth: int

    def __str__(self) -> str:
        return f"{self.gates}/{self.depth}"


def checked_objective(objective: str) -> Objective:
    """Return the objective, or raise if there is none of that name."""
    for known in get_args(Objective):
        if objective == known:
            return known
    raise ValueError(f"objective must be one of {get_args(Objective)}, not {objective!r}")


def rank(cost: Cost, objective: Objective) -> tuple[int, int]:
    """Return a key that sorts the better cost first."""
    if objective == "count":
        return cost.gates, cost.depth
    if objective == "depth":
        return cost.depth, cost.gates
    return cost.gates * cost.depth, cost.depth


class CostModel:
    """Which gates are dear. This one charges for two-qubit gates."""

    narrowest = 2
    """Gates on fewer wires neither cost anything nor make a wire wait."""

    def price(self, name: str, width: int) -> int:
        """Return what one gate of a compiled circuit costs."""
        return int(width == 2)

    def of(self, candidate: Candidate) -> Cost:
        """Return what a candidate costs before routing."""
        return candidate.cost

    def beats(self, cost: Cost, baseline: Cost, objective: Objective) -> bool:
        """Say whether a cost is strictly better than the baseline, and keeps the promise."""
        if objective == "balanced" and cost.depth > baseline.depth:
            return False
        return rank(cost, objective) < rank(baseline, objective)


class TGates(CostModel):
    """Charges for T gates, whose count no objective may raise."""

    narrowest = 1

    def price(self, name: str, width: int) -> int:
        return int(name in ("t", "tdg"))

    def beats(self, cost: Cost, baseline: Cost, objective: Objective) -> bool:
        return cost.gates <= baseline.gates and super().beats(cost, baseline, objective)


TWO_QUBIT, T_GATES = CostModel(), TGates()


def advance(clocks: list[int], links: Iterable[Link]) -> None:
    """Move each wire's clock past the links, every one as early as it can run."""
    for a, b in links:
        x, y = clocks[a], clocks[b]
        clocks[a] = clocks[b] = (x if x > y else y) + 1


def cost_of(links: Sequence[Link], num_qubits: int) -> Cost:
    """Return the count and depth of a sequence of two-qubit gates."""
    clocks = [0] * num_qubits
    advance(clocks, links)
    return Cost(len(links), max(clocks, default=0))

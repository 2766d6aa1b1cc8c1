"""Count and depth, the models that say of which gates, and the objectives that rank them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias, get_args

from ..ir.clifford_rz import T_PER_ROTATION, t_price, to_clifford_rz
from ..ir.gate_list import GateEntry, GateList
from ..patterns.shapes import QubitPair

if TYPE_CHECKING:
    from ..synthesis.candidate import Candidate

Objective: TypeAlias = Literal["balanced", "depth", "count"]

_TIES = 1 << 40  # more than any circuit has two-qubit gates


class Cost(NamedTuple):
    """Two-qubit count and two-qubit depth."""

    gates: int
    depth: int

    def __str__(self) -> str:
        return f"{self.gates}/{self.depth}"


class TCost(Cost):
    """T count and T depth, with what else a choice between two such costs needs.

    Attributes:
        links: The two-qubit gates, which break ties.
        exact: No rotation has to be approximated.
    """

    links: int
    exact: bool

    def __new__(cls, gates: int, depth: int, links: int = 0, exact: bool = True) -> TCost:
        cost = super().__new__(cls, gates, depth)
        cost.links, cost.exact = links, exact
        return cost

    def __repr__(self) -> str:
        return repr(Cost(*self))


def checked_objective(objective: str) -> Objective:
    """Return the objective, or raise if there is none of that name."""
    for known in get_args(Objective):
        if objective == known:
            return known
    raise ValueError(f"objective must be one of {get_args(Objective)}, not {objective!r}")


def rank(cost: Cost, objective: Objective) -> tuple[int, int]:
    """Return a key that sorts the better cost first."""
    gates, depth = cost
    second = gates if objective == "depth" else depth
    first = gates * depth if objective == "balanced" else gates if objective == "count" else depth
    return first, second * _TIES + (cost.links if isinstance(cost, TCost) else 0)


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

    def named(self, gates: GateList) -> GateList:
        """Return the gates in the form that Qiskit compiles at that cost."""
        return gates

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

    def of(self, candidate: Candidate) -> TCost:
        return t_cost(to_clifford_rz(candidate.gates).entries, candidate.gates.num_qubits)

    def named(self, gates: GateList) -> GateList:
        return to_clifford_rz(gates).gate_list(gates.num_qubits)

    def beats(self, cost: Cost, baseline: Cost, objective: Objective) -> bool:
        return self.allows(cost, baseline) and super().beats(cost, baseline, objective)

    def allows(self, cost: Cost, baseline: Cost) -> bool:
        """Say whether the T count does not rise, and what was exact stays so."""
        spoils = getattr(baseline, "exact", False) and not getattr(cost, "exact", True)
        return cost.gates <= baseline.gates and not spoils


TWO_QUBIT, T_GATES = CostModel(), TGates()


def advance(clocks: list[int], links: Iterable[QubitPair]) -> None:
    """Move each wire's clock past the links, every one as early as it can run."""
    for a, b in links:
        x, y = clocks[a], clocks[b]
        clocks[a] = clocks[b] = (x if x > y else y) + 1


def cost_of(links: Sequence[QubitPair], num_qubits: int) -> Cost:
    """Return the count and depth of a sequence of two-qubit gates."""
    clocks = [0] * num_qubits
    advance(clocks, links)
    return Cost(len(links), max(clocks, default=0))


def t_cost(entries: Iterable[GateEntry], num_qubits: int) -> TCost:
    """Return the cost of a spelling. A gate with no name brings its cost as its last parameter."""
    clocks = [0] * num_qubits
    gates, links, exact = 0, 0, True
    for name, wires, params in entries:
        if name == "rz":
            price = t_price(params[0])
            gates += price
            clocks[wires[0]] += price
            exact &= price < T_PER_ROTATION
        elif not name:
            own: TCost = params[-1]
            gates, links, exact = gates + own.gates, links + own.links, exact and own.exact
            time = max([clocks[wire] for wire in wires], default=0) + own.depth
            for wire in wires:
                clocks[wire] = time
        elif len(wires) == 2:
            a, b = wires
            links += 3 if name == "swap" else 1
            clocks[a] = clocks[b] = max(clocks[a], clocks[b])
    return TCost(gates, max(clocks, default=0), links, exact)

"""The whole-circuit steps in their order, and the choice among what they give."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from qiskit.circuit import QuantumCircuit

from ...analysis.lowering import lower_to_clifford_rz
from ...ir.clifford_rz import CliffordRzList
from ...ir.fixed import FixedGates
from ...target.cost import T_GATES, Cost, Objective, TCost, rank, t_cost
from .hamming import has_equal_rotations, phase_by_hamming_weight
from .merging import merge_equal_rotations, wires_of
from .reduction import WorkBudget
from .resynthesis import rebuild_stretches


class Version(NamedTuple):
    """One way to write one of several equal circuits.

    Attributes:
        source: The index of that circuit.
        method: The steps that were taken; empty for the circuit as it is.
        spelling: The gates.
        cost: Their T gates.
    """

    source: int
    method: str
    spelling: CliffordRzList
    cost: TCost

    def two_qubit(self) -> Cost:
        """Return the count and depth of the two-qubit gates."""
        clocks: defaultdict[int, int] = defaultdict(int)
        for name, wires, _ in self.spelling.entries:
            if len(wires) == 2 and name:
                a, b = wires
                clocks[a] = clocks[b] = max(clocks[a], clocks[b]) + (3 if name == "swap" else 1)
        return Cost(self.cost.links, max(clocks.values(), default=0))

    def wires(self) -> set[int]:
        """Return the wires on which it has gates."""
        return set(wires_of([entry for entry in self.spelling.entries if entry[0]]))


def best_versions(
    circuits: Sequence[QuantumCircuit], objective: Objective, kept: FixedGates, starts_at_zero: bool
) -> list[tuple[Version, Version]]:
    """Return versions that beat the last of the circuits, each after the circuit that it is of.

    The best comes first. In case compiling spoils it, the best that keeps its circuit's own
    Clifford gates follows, if that saves T gates too.
    """
    size = circuits[-1].num_qubits

    def version(source: int, method: str, spelling: CliffordRzList) -> Version:
        return Version(source, method, spelling, t_cost(spelling.entries, size))

    def further(start: Version) -> Iterator[Version]:
        source, _, spelling, _ = start
        layers = rebuild_stretches(spelling, size, objective, starts_at_zero, budget)
        yield version(source, "layered", layers)
        if has_equal_rotations(spelling.entries):
            unshared = (
                rebuild_stretches(spelling, size, objective, None, budget)
                if starts_at_zero
                else layers
            )
            for own in (spelling, unshared):
                yield version(
                    source, "hamming weights", phase_by_hamming_weight(own, size, starts_at_zero)
                )

    plain = [
        version(i, "", lower_to_clifford_rz(c, kept, starts_at_zero))
        for i, c in enumerate(circuits)
    ]
    folded = [version(v.source, "merged", merge_equal_rotations(v.spelling)) for v in plain[::-1]]
    limit = folded[0].cost  # Qiskit merges some rotations too, but no more than these
    starts = [v for v in folded if v.cost.exact or not limit.exact]
    leaders = [min(starts, key=lambda v: rank(v.cost, o)) for o in ("count", objective)]
    budget = WorkBudget(leaders[0].cost.gates)
    anew = [new for start in {id(v): v for v in leaders}.values() for new in further(start)]
    chosen: dict[int, Version] = {}
    for pool in ([*plain, *folded, *anew], [*plain, *folded]):
        good = [v for v in pool if T_GATES.beats(v.cost, plain[-1].cost, objective)]
        good = [v for v in good if T_GATES.allows(v.cost, limit)]
        best = min(good, key=lambda v: rank(v.cost, objective), default=None)
        if best is not None and (not chosen or best.cost.gates < plain[-1].cost.gates):
            chosen[id(best)] = best
    return [(plain[v.source], v) for v in chosen.values()]

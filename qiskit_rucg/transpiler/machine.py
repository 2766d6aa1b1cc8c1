"""What the passes need to know about the target and the transpiler's options."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from qiskit.transpiler import CouplingMap, Target

from ..synthesis.candidate import Setting
from ..synthesis.cost import Objective


@dataclass(frozen=True)
class Machine:
    """The machine that a circuit is compiled for.

    Attributes:
        native: Names of the gates that it runs.
        kept: Names of gates to leave as they are: native ones, and those with a user's method.
        neighbours: The couplings of each physical qubit; ``None`` if all are coupled.
        places: The physical qubit of each wire, if that is fixed already.
        may_permute: The layout can absorb a final permutation.
        starts_at_zero: Every qubit starts in the zero state.
    """

    native: frozenset[str] = frozenset()
    kept: frozenset[str] = frozenset()
    neighbours: Sequence[frozenset[int]] | None = None
    places: dict[int, int] = field(default_factory=dict)
    may_permute: bool = False
    starts_at_zero: bool = False

    @property
    def degree(self) -> int | None:
        return None if self.neighbours is None else max(map(len, self.neighbours))

    @property
    def prefers_p(self) -> bool:
        """Say whether a phase gate, but not Rz, translates without a global phase."""
        return "rz" not in self.native and not self.native.isdisjoint(("p", "u", "u1", "u3"))

    def setting(self, objective: Objective, wires: Sequence[int]) -> Setting:
        """Return the setting of a pattern on these wires."""
        edges = None
        if self.neighbours is not None and all(wire in self.places for wire in wires):
            local = {self.places[wire]: i for i, wire in enumerate(wires)}
            couplings = (
                (i, local.get(b, -1)) for a, i in local.items() for b in self.neighbours[a]
            )
            edges = tuple(sorted((i, j) for i, j in couplings if i < j))
        return Setting(objective, "rzz" in self.native, self.degree, edges, self.may_permute)


def machine_of(
    target: Target | None,
    basis_gates: Iterable[str] | None,
    coupling_map: CouplingMap | None = None,
    kept: Iterable[str] = (),
) -> Machine:
    """Return the machine of a target, or else of basis gates and a coupling map."""
    native = frozenset(
        (target.operation_names if target is not None else None) or basis_gates or ()
    )
    if coupling_map is None and target is not None:
        coupling_map = target.build_coupling_map()
    neighbours = None
    if coupling_map is not None:
        graph = coupling_map.graph
        found = [frozenset(graph.neighbors_undirected(node)) for node in graph.node_indices()]
        if any(len(others) < len(found) - 1 for others in found):
            neighbours = found
    return Machine(native, native.union(kept), neighbours)

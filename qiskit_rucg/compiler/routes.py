"""The entries for one circuit: each draft as Qiskit compiles it, and the best ones in our ways."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, partial
from typing import Any, NamedTuple

from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.passmanager import PropertySet
from qiskit.transpiler import Layout
from qiskit.transpiler.passes import ApplyLayout, EnlargeWithAncilla, FullAncillaAllocation
from qiskit.transpiler.passes.layout.vf2_layout import VF2LayoutStopReason

from ..routing.cz_circuit import CzCircuit, cost_of_nodes
from ..routing.program import RoutingProgram, RoutingRequest, to_routing_program
from ..routing.route import Route
from ..routing.routers.beam import block_routes
from ..routing.routers.commuting import commuting_routes
from ..routing.windows.resynthesis import WindowSearch, resynthesize_nodes
from ..target.cost import TWO_QUBIT, Cost, rank
from ..target.graph import CouplingGraph, usable_couplings
from ..transpiler.passes.routed import prefers_p
from .stages import Progress, Stages
from .trials import Compiler, Entry, Rules, Snapshot


class _Prospect(NamedTuple):
    """An entry that could be made, and its cost before resynthesis."""

    cost: Cost
    uses_bad_couplers: bool
    make: Callable[[], Entry | None]


class Contest(Compiler):
    """Keeps each draft that is entered, the original first, to find the best way through."""

    def __init__(self, stages: Stages, rules: Rules) -> None:
        super().__init__(stages, rules)
        self.entries: dict[Any, Entry] = {}
        self._logical: dict[Any, Snapshot] = {}
        self._needed_swaps: dict[Any, bool] = {}

    @cached_property
    def _graph(self) -> CouplingGraph:
        return usable_couplings(self._rules.config.coupling_map, self._rules.config.target)

    def enter(self, source: Any, start: Progress) -> Entry:
        """Compile a circuit as Qiskit does, after some tasks of the caller's."""
        stages = self._stages
        logical = start.through(stages.init)
        self._logical[source] = Snapshot.of(logical)
        swaps = logical.dag.count_ops().get("swap", 0)
        routed = logical.through(stages.layout, stages.routing)
        self._needed_swaps[source] = routed.dag.count_ops().get("swap", 0) > swaps
        self.entries[source] = self.finished(source, routed.through(stages.translation))
        return self.entries[source]

    def best(self, holder: Entry, places: Mapping[int, int], bounded_rzz: bool) -> Entry:
        """Return the best entry that can be made and is no worse than ``holder``."""
        config, level, objective, _ = self._rules
        if self._rules.model is not TWO_QUBIT or config.coupling_map is None:
            return holder

        def key(cost: Cost, uses_bad_couplers: bool) -> tuple[bool, bool, tuple[int, int]]:
            is_allowed = cost == holder.cost or TWO_QUBIT.beats(cost, holder.cost, objective)
            return not is_allowed, uses_bad_couplers, rank(cost, objective)

        def hope(cost: Cost, uses_bad_couplers: bool = False) -> tuple[bool, bool, tuple[int, int]]:
            """Resynthesis saves about a sixth of the count and of the depth."""
            return key(Cost(*(5 * own // 6 for own in cost)), uses_bad_couplers)

        best, least = holder, key(holder.cost, self._uses_bad_couplers(holder))
        prospects = [_Prospect(holder.cost, least[1], partial(self.resynthesised, holder))]
        within_reach = least

        def is_beaten(cost: Cost) -> bool:
            return hope(cost) >= within_reach

        for own_route in self._own_routes(holder.source, places, bounded_rzz, is_beaten):
            if (reached := key(own_route.cost, False)) != least:  # else it is the holder's twin
                prospects.append(own_route)
            within_reach = min(within_reach, reached)
        for prospect in sorted(prospects, key=lambda own: hope(*own[:2]))[: max(level, 1)]:
            entry = prospect.make() if hope(*prospect[:2]) < least else None
            if entry and (own := key(entry.cost, self._uses_bad_couplers(entry))) < least:
                best, least = entry, own
        return best

    def _uses_bad_couplers(self, entry: Entry) -> bool:
        dag, bad = entry.result.dag, self._graph.bad
        links = dag.two_qubit_ops() if bad else ()
        pairs = {tuple(sorted(dag.find_bit(q).index for q in node.qargs)) for node in links}
        return not bad.isdisjoint(pairs)

    def _own_routes(
        self,
        holder: Any,
        places: Mapping[int, int],
        bounded_rzz: bool,
        is_beaten: Callable[[Cost], bool],
    ) -> Iterator[_Prospect]:
        """Yield the best route of each method, if the user has left layout and routing open.

        Commuting layers are sought in the original, where no network hides them. Blocks are sought
        in the draft that holds the lead, unless that needed no swap.
        """
        config, level, objective, _ = self._rules
        original, circuit = next(iter(self.entries)), self._logical[holder].circuit
        size, graph = circuit.num_qubits, self._graph
        fixed = [places[wire] for wire in range(size)] if len(places) == size else None
        is_open = config.initial_layout is None and config.layout_method in (None, "default")
        if (
            not (self._stages.has_stock_layout and (fixed or is_open))
            or config.routing_method not in (None, "default")
            or not circuit.num_nonlocal_gates()
            or 2 * len(graph.edges) == graph.size * (graph.size - 1)
            or not graph.connects(fixed or graph.ball(size))
        ):
            return
        has_rzz = "rzz" in config.basis_gates and not (bounded_rzz and circuit.num_parameters)
        methods = [(original, commuting_routes)]
        methods += [(holder, block_routes)] if self._needed_swaps[holder] else []
        wirings = {source: CzCircuit(self._logical[source].circuit) for source in dict(methods)}
        for source, routes_of in methods:
            wiring = wirings[source]
            if (program := to_routing_program(wiring)) is None:
                continue
            request = RoutingRequest(program, graph, fixed, objective, level, has_rzz, is_beaten)
            costed = [(cost_of_nodes(route.nodes), route) for route in routes_of(request)]
            costed.sort(key=lambda pair: rank(pair[0], objective), reverse=True)
            for cost, route in {route.method: (cost, route) for cost, route in costed}.values():
                yield _Prospect(cost, False, partial(self._along, route, source, wiring, program))

    def _along(
        self, route: Route, source: Any, wiring: CzCircuit, program: RoutingProgram
    ) -> Entry | None:
        """Compile a route of ours; ``None`` if that fails."""
        config, level, objective, _ = self._rules
        logical, properties = self._logical[source]
        empty = circuit_to_dag(logical.copy_empty_like())
        layout = Layout(dict(zip(empty.qubits, route.start, strict=False)))
        for register in empty.qregs.values():
            layout.add_register(register)
        embed = FullAncillaAllocation(config.coupling_map), EnlargeWithAncilla(), ApplyLayout()
        shell, properties = Progress(empty, PropertySet(properties, layout=layout)).through(*embed)
        outputs = [*program.outputs, *range(program.size, len(route.start))]
        ends = {place: route.places[q] for place, q in zip(route.start, outputs, strict=True)}
        earlier = properties["final_layout"] or Layout.generate_trivial_layout(*shell.qubits)
        properties["final_layout"] = Layout({qubit: ends[earlier[qubit]] for qubit in shell.qubits})
        if not self._graph.has_errors:  # no qubits are better than these, so none are sought
            properties["VF2Layout_stop_reason"] = VF2LayoutStopReason.SOLUTION_FOUND
        nodes = resynthesize_nodes(route.nodes, WindowSearch(objective, level))
        circuit = wiring.circuit(nodes, prefers_p(config.basis_gates), dag_to_circuit(shell))
        entry = self._entered(self.entries[source], circuit, properties, self._stages.routing)
        return entry and entry._replace(method=route.method)

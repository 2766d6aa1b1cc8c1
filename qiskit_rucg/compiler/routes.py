"""Our own layouts and routes for a circuit, as proposals to the selector."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property, partial
from itertools import chain
from typing import NamedTuple, TypeAlias

from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.transpiler import Layout

from ..analysis.estimates import estimate_cost
from ..ir.circuit import Circuit
from ..ir.depth import Cost
from ..ir.from_qiskit import from_qiskit
from ..ir.to_qiskit import copy_without_gates
from ..rewrites.draft import Draft
from ..routing.cz_circuit import CzCircuit, cost_of_nodes
from ..routing.layout.near_fit import count_meetings, is_near_fit, near_fit_layout
from ..routing.program import RoutingProgram, RoutingRequest, to_routing_program
from ..routing.route import Route
from ..routing.routers.beam import block_routes
from ..routing.routers.bridges import bridged_routes
from ..routing.routers.commuting import commuting_routes
from ..routing.windows.resynthesis import WindowSearch, resynthesize_nodes
from ..synthesis.candidate import estimate_after_routing
from ..target.cost import rank
from ..target.graph import SWAP_GATES
from .layouts import apply_layout
from .stages import StageState
from .trials import Trial, TrialRunner, attempt

_FindRoutes: TypeAlias = Callable[[RoutingRequest], Iterator[Route]]

_FAR_FEWER = 0.75

_WORTH_A_SEARCH = 0.04
"""Swaps whose gates are under this share of the depth leave another route next to nothing to save,
in count or in depth."""


class RouteOffer(NamedTuple):
    """A route's cost before resynthesis, its borrowed qubits, and how to compile it."""

    cost: Cost
    borrowed: int
    compile_it: Callable[[], Trial]


class Router:
    """Runs our routers on the circuits of trials. Each circuit is read once."""

    def __init__(self, runner: TrialRunner) -> None:
        assert runner.graph is not None
        self._runner, self._graph = runner, runner.graph
        self._read: dict[Circuit, tuple[CzCircuit, RoutingProgram | None]] = {}
        self._written_routes: list[RouteOffer] | None = None

    def read_program(self, source: Trial) -> tuple[CzCircuit, RoutingProgram | None]:
        """Return a trial's circuit before layout, as our routers take it."""
        assert source.logical is not None
        if source.draft.circuit not in self._read:
            circuit = from_qiskit(source.logical.circuit, self._runner.job.machine.fixed)
            kept = ["swap"] if self._runner.level < 2 else []  # Qiskit too leaves them there
            as_cz = CzCircuit(circuit, kept)
            self._read[source.draft.circuit] = as_cz, to_routing_program(as_cz)
        return self._read[source.draft.circuit]

    def given_places(self, source: Trial) -> list[int] | None:
        """Return the layout that the user has given, if any."""
        return self._runner.given_places(source.draft.circuit)

    def may_route(self, source: Trial) -> bool:
        """Say whether routing is ours to do, and the good couplers join the circuit's qubits."""
        assert source.logical is not None
        circuit, given, graph = source.logical.circuit, self.given_places(source), self._graph
        return (
            self._runner.may_route(given is not None)
            and circuit.num_nonlocal_gates() > 0
            and (graph.connects(given) if given else graph.largest_part >= circuit.num_qubits)
        )

    def route_written(self, is_beaten: Callable[[Cost], bool]) -> list[RouteOffer]:
        """Return the routes of the user's own commuting layers. They are sought only once."""
        if self._written_routes is None:
            written = next(iter(self._runner.trials.values()))
            has_layers = self.may_route(written) and (
                written.needed_swaps or _has_branches(written)
            )
            routes = self.route(written, self.given_places(written), commuting_routes, is_beaten)
            self._written_routes = list(routes) if has_layers else []
        return self._written_routes

    def route(
        self,
        source: Trial,
        places: Sequence[int] | None,
        find_routes: _FindRoutes,
        is_beaten: Callable[[Cost], bool],
    ) -> Iterator[RouteOffer]:
        """Yield each method's best route."""
        job = self._runner.job
        as_cz, program = self.read_program(source)
        if program is None:
            return
        request = RoutingRequest(
            program,
            self._graph,
            places,
            job.objective,
            self._runner.level,
            job.machine.takes_rzz,
            is_beaten,
            job.machine.starts_at_zero,
        )
        costed = [(cost_of_nodes(route.nodes), route) for route in find_routes(request)]
        costed.sort(key=lambda pair: rank(pair[0], job.objective), reverse=True)
        for cost, route in {route.method: (cost, route) for cost, route in costed}.values():
            compile_it = partial(_compile_route, route, source, as_cz, program, self._runner)
            yield RouteOffer(cost, source.borrowed, cache(compile_it))


class RoutePlanner:
    """Finds layouts for one circuit, and routes from them.

    Up to three circuits are worked on: the user's own, in which no network hides the commuting
    layers; the draft that leads; and the one with the fewest gates, if it has far fewer than the
    leader. Sabre may do badly on that one, where our router does not.
    """

    def __init__(
        self, leader: Trial, drafts: Sequence[Draft], runner: TrialRunner, router: Router
    ) -> None:
        assert runner.graph is not None
        self._runner, self._graph, self._drafts = runner, runner.graph, drafts
        self._written, self._leader = next(iter(runner.trials.values())), leader
        self._router = router

    def _fits(self, trial: Trial) -> bool:
        """Say whether Qiskit has found a layout that needs hardly a swap, and no bad coupler."""
        bad = self._graph.bad
        return not _has_swaps_to_save(trial) and not (bad and bad & trial.result.list_couplers())

    @cached_property
    def _near_fits(self) -> list[tuple[Trial, list[int]]]:
        """Each of the first two circuits that nearly fits, with its own or the given layout."""
        found, graph = [], self._graph
        sources = {trial.draft.circuit: trial for trial in (self._leader, self._written)}
        for source in (
            () if self._fits(self._leader) else filter(self._router.may_route, sources.values())
        ):
            if (program := self._router.read_program(source)[1]) is None:
                continue
            meetings = count_meetings(node.wires[:2] for node in program.body if node.cost)
            if (given := self._router.given_places(source)) is None:
                places = near_fit_layout(program.size, meetings, graph, self._runner.level)
            else:
                places = given if is_near_fit(given, meetings, graph) else None
            found += [] if places is None else [(source, places)]
        return found

    def sabre_starts(self) -> Iterator[Callable[[], Trial]]:
        """Yield how to compile with Qiskit's own router, from each layout that we have found."""
        for source, places in self._near_fits:
            if self._router.given_places(source) is None:
                yield partial(_compile_from_layout, places, source, self._runner)

    def routes(self, is_beaten: Callable[[Cost], bool]) -> Iterator[RouteOffer]:
        """Yield each method's best route."""
        yield from self._router.route_written(is_beaten)
        for source, places, find_routes in self._plans(is_beaten):
            yield from self._router.route(source, places, find_routes, is_beaten)

    def _plans(
        self, is_beaten: Callable[[Cost], bool]
    ) -> Iterator[tuple[Trial, Sequence[int] | None, _FindRoutes]]:
        """Yield each further circuit to route, with a layout and a router."""
        written, leader = self._written, self._leader
        if not self._router.may_route(written):
            return
        for source in filter(None, (leader, self._compile_leanest(is_beaten))):
            if _has_swaps_to_save(source) and self._router.may_route(source):
                yield source, self._router.given_places(source), block_routes
        for source, places in self._near_fits:
            yield source, places, bridged_routes
            if self._router.given_places(source) is None:
                yield source, places, commuting_routes
                yield source, places, block_routes

    def _compile_leanest(self, is_beaten: Callable[[Cost], bool]) -> Trial | None:
        """Return the trial of the draft with the fewest gates, if routing may leave it ahead."""
        estimate = partial(estimate_cost, machine=self._runner.job.machine)
        if len(self._drafts) < 2 or not self._written.needed_swaps:
            return None
        leanest = min(self._drafts, key=lambda draft: estimate(draft.circuit))
        cost, most = estimate(leanest.circuit), estimate(self._leader.draft.circuit).gates
        if cost.gates >= _FAR_FEWER * most or is_beaten(estimate_after_routing(cost)):
            return None
        trial = attempt(partial(self._runner.compile_draft, leanest))
        return trial if isinstance(trial, Trial) else None


def _has_swaps_to_save(trial: Trial) -> bool:
    return SWAP_GATES * trial.swaps > _WORTH_A_SEARCH * trial.cost.depth


def _has_branches(trial: Trial) -> bool:
    """Say whether some qubit has three partners. Without that, gates leave no choice of order."""
    return max(Counter(chain(*trial.result.list_couplers())).values(), default=0) > 2


def _compile_from_layout(places: Sequence[int], source: Trial, runner: TrialRunner) -> Trial:
    """Take a circuit from a layout of ours through Qiskit's routing, and the rest."""
    assert source.logical is not None and runner.graph is not None
    start = apply_layout(source.logical.resume(), places, runner.graph)
    return runner.compile_placed(source, start).after(source, "Sabre from a near fit")


def _compile_route(
    route: Route, source: Trial, as_cz: CzCircuit, program: RoutingProgram, runner: TrialRunner
) -> Trial:
    """Record a route's layouts as Qiskit's own passes would, and take it through the rest."""
    assert source.logical is not None and runner.graph is not None
    logical, properties = source.logical.circuit, source.logical.properties
    empty = StageState(circuit_to_dag(copy_without_gates(logical)), properties)
    shell, properties = apply_layout(empty, route.start, runner.graph)
    outputs = [*program.outputs, *range(program.size, len(route.start))]
    ends = {place: route.places[q] for place, q in zip(route.start, outputs, strict=True)}
    earlier = properties["final_layout"] or Layout.generate_trivial_layout(*shell.qubits)
    properties["final_layout"] = Layout({qubit: ends[earlier[qubit]] for qubit in shell.qubits})
    nodes = resynthesize_nodes(route.nodes, WindowSearch(runner.job.objective, runner.level))
    circuit = as_cz.write(nodes, dag_to_circuit(shell))
    trial = runner.compile_routed(source.draft, circuit, properties, runner.stages.routing)
    return trial.after(source, route.method)

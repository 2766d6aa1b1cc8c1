"""Our own layouts and routes for a circuit, as proposals to the selector."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.passmanager import PropertySet
from qiskit.transpiler import CouplingMap, Layout
from qiskit.transpiler.passes import ApplyLayout, EnlargeWithAncilla, FullAncillaAllocation
from qiskit.transpiler.passes.layout.vf2_layout import VF2LayoutStopReason

from ..ir.depth import Cost
from ..ir.from_qiskit import from_qiskit
from ..routing.cz_circuit import CzCircuit, cost_of_nodes
from ..routing.program import RoutingProgram, RoutingRequest, to_routing_program
from ..routing.route import Route
from ..routing.routers.beam import block_routes
from ..routing.routers.commuting import commuting_routes
from ..routing.windows.resynthesis import WindowSearch, resynthesize_nodes
from ..target.cost import rank
from .stages import StageState
from .trials import Trial, TrialRunner


def propose_routes(
    incumbent: Trial, runner: TrialRunner, is_beaten: Callable[[Cost], bool]
) -> Iterator[tuple[Cost, Callable[[], Trial]]]:
    """Yield the best route of each method: its cost before resynthesis, and how to compile it.

    Commuting layers are sought in the user's circuit, where no network hides them. Blocks are
    sought in the draft that leads, unless that needed no swap.
    """
    job, graph = runner.job, runner.graph
    assert graph is not None and incumbent.logical is not None
    size, places = incumbent.logical.circuit.num_qubits, job.machine.places
    layout = [places[wire] for wire in range(size)] if len(places) == size else None
    if not _may_route(runner, layout) or not incumbent.logical.circuit.num_nonlocal_gates():
        return
    if not graph.connects(layout or graph.ball(size)):
        return
    methods = [(next(iter(runner.trials.values())), commuting_routes)]
    methods += [(incumbent, block_routes)] if incumbent.needed_swaps else []
    read: dict[int, CzCircuit] = {}
    for source, find_routes in methods:
        assert source.logical is not None
        if (as_cz := read.get(id(source.logical))) is None:
            circuit = from_qiskit(source.logical.circuit, job.machine.fixed)
            kept = ["swap"] if runner.level < 2 else []  # Qiskit too leaves them as gates there
            as_cz = read[id(source.logical)] = CzCircuit(circuit, kept)
        if (program := to_routing_program(as_cz)) is None:
            continue
        request = RoutingRequest(
            program, graph, layout, job.objective, runner.level, job.machine.takes_rzz, is_beaten
        )
        costed = [(cost_of_nodes(route.nodes), route) for route in find_routes(request)]
        costed.sort(key=lambda pair: rank(pair[0], job.objective), reverse=True)
        for cost, route in {route.method: (cost, route) for cost, route in costed}.values():
            yield cost, partial(_compile_route, route, source, as_cz, program, runner)


def _may_route(runner: TrialRunner, layout: Sequence[int] | None) -> bool:
    """Say whether the user has left routing to the defaults, and the layout open or given whole."""
    config = runner.config
    is_open = config.initial_layout is None and config.layout_method in (None, "default")
    return (
        runner.job.machine.neighbours is not None
        and runner.stages.has_stock_layout
        and (layout is not None or is_open)
        and config.routing_method in (None, "default")
    )


def _compile_route(
    route: Route, source: Trial, as_cz: CzCircuit, program: RoutingProgram, runner: TrialRunner
) -> Trial:
    """Record a route's layouts as Qiskit's own passes would, and take it through the rest."""
    assert source.logical is not None and runner.graph is not None
    logical, properties = source.logical
    empty = circuit_to_dag(logical.copy_empty_like())
    layout = Layout(dict(zip(empty.qubits, route.start, strict=False)))
    for register in empty.qregs.values():
        layout.add_register(register)
    device = CouplingMap.from_line(runner.graph.size)  # only its size is used
    embed = FullAncillaAllocation(device), EnlargeWithAncilla(), ApplyLayout()
    shell, properties = StageState(empty, PropertySet(properties, layout=layout)).through(*embed)
    outputs = [*program.outputs, *range(program.size, len(route.start))]
    ends = {place: route.places[q] for place, q in zip(route.start, outputs, strict=True)}
    earlier = properties["final_layout"] or Layout.generate_trivial_layout(*shell.qubits)
    properties["final_layout"] = Layout({qubit: ends[earlier[qubit]] for qubit in shell.qubits})
    if not runner.graph.has_errors:  # no qubits are better than these, so none are sought
        properties["VF2Layout_stop_reason"] = VF2LayoutStopReason.SOLUTION_FOUND
    nodes = resynthesize_nodes(route.nodes, WindowSearch(runner.job.objective, runner.level))
    circuit = as_cz.write(nodes, dag_to_circuit(shell))
    trial = runner.compile_routed(source.draft, circuit, properties, runner.stages.routing)
    return trial._replace(method=route.method)

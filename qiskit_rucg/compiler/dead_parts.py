"""Moving a compiled circuit off the couplers and qubits that do not work.

Qiskit's layout and routing know of error rates only when they choose among equal layouts, and give
up on that for a wide circuit. There are two repairs. The routed circuit may fit elsewhere on the
device as it is, which costs no gate. Or Sabre routes it again, on the live couplers only.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from qiskit.passmanager import PropertySet
from qiskit.transpiler import CouplingMap, Layout
from qiskit.transpiler.passes import ApplyLayout, BarrierBeforeFinalMeasurements, SabreLayout

from ..qiskit_internals import ROUTING_BARRIER
from ..routing.layout.embedding import find_embedding
from .stages import StageState
from .trials import Trial, TrialRunner

_SABRE_TRIALS = (5, 5, 20, 20)
"""As many as Qiskit's own layout stage makes at each level."""


def propose_repairs(trial: Trial, runner: TrialRunner) -> Iterator[Callable[[], Trial | None]]:
    """Yield the ways to compile a trial's circuit on live parts, first one that adds no gate."""
    if runner.may_route():
        yield partial(_move_elsewhere, trial, runner)
        yield partial(_route_on_live_couplers, trial, runner)


def _move_elsewhere(trial: Trial, runner: TrialRunner) -> Trial | None:
    good, live = runner.graph, runner.job.machine.device
    assert trial.routed is not None and good is not None and live is not None
    routed = trial.routed.resume()
    dag, pairs = routed.dag, routed.list_couplers()
    found = (find_embedding(live.size, pairs, graph, runner.level) for graph in (good, live))
    if (places := next(filter(None, found), None)) is None:
        return None
    # The other qubits get the best of what is left, those that have a gate first.
    idle, taken = set(dag.idle_wires(["barrier"])), set(places.values())
    others = sorted(set(range(live.size)) - set(places), key=lambda q: dag.qubits[q] in idle)
    free = sorted(set(range(live.size)) - taken, key=live.readouts.__getitem__)
    places |= zip(others, free, strict=True)
    layout = Layout({dag.qubits[old]: new for old, new in places.items()})
    moved = StageState(dag, PropertySet(trial.routed.properties, post_layout=layout))
    result = runner.finish(trial.draft, moved.through(ApplyLayout()), runner.exact_stages)
    return result.after(trial, "moved to live couplers")


def _route_on_live_couplers(trial: Trial, runner: TrialRunner) -> Trial | None:
    live, level = runner.job.machine.device, runner.level
    assert trial.logical is not None and live is not None
    if live.largest_part < trial.logical.circuit.num_qubits:
        return None  # Sabre would fail, and may panic
    couplings = CouplingMap()
    couplings.graph.add_nodes_from(range(live.size))
    couplings.graph.add_edges_from_no_data([*live.edges, *((b, a) for a, b in live.edges)])
    tries, seed = _SABRE_TRIALS[level], runner.config.seed_transpiler
    sabre = SabreLayout(couplings, seed=seed, swap_trials=tries, layout_trials=tries)
    barrier = BarrierBeforeFinalMeasurements(ROUTING_BARRIER)
    found = runner.compile_placed(trial, trial.logical.resume(), barrier, sabre)
    found = found.after(trial._replace(method=""), "Sabre on live couplers")
    return runner.resynthesize(found) or found

"""Layouts for circuits that nearly fit, the bridges over what does not, and estimated errors."""

import math

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import efficient_su2
from qiskit.converters import circuit_to_dag
from qiskit.passmanager import PropertySet
from qiskit.primitives import StatevectorEstimator, StatevectorSampler
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import SparsePauliOp, Statevector, hellinger_fidelity
from qiskit.transpiler import CouplingMap

import qiskit_rucg as rucg
from qiskit_rucg.compiler.inspection import Inspection
from qiskit_rucg.compiler.selector import Selector
from qiskit_rucg.compiler.stages import StageState
from qiskit_rucg.compiler.trials import Trial
from qiskit_rucg.ir.from_qiskit import from_qiskit
from qiskit_rucg.ir.to_qiskit import to_qiskit
from qiskit_rucg.rewrites.families import EVERYTHING
from qiskit_rucg.rewrites.job import Job
from qiskit_rucg.routing.cz_circuit import CzCircuit
from qiskit_rucg.routing.layout.near_fit import count_meetings, near_fit_layout
from qiskit_rucg.routing.route import Route
from qiskit_rucg.routing.routers.bridges import write_bridge
from qiskit_rucg.target.graph import usable_couplings
from qiskit_rucg.target.machine import machine_of

from ...reference import distance
from ..circuits import (
    HEAVY_HEX,
    assert_equivalent,
    assert_valid,
    cost,
    hubbard_ladder,
    kicked_ring,
    lucj,
    method,
    star,
    target_of,
)
from ..noise import expected_errors

GRID = CouplingMap.from_grid(8, 8)


def ring(size):
    return [(i, (i + 1) % size) for i in range(size)]


def two_lines(half, every):
    lines = [(side + i, side + i + 1) for side in (0, half) for i in range(half - 1)]
    return (lines[::2] + lines[1::2]) * 5 + [(i, half + i) for i in range(0, half, every)]


def stretch(pairs, graph):
    meetings = count_meetings(pairs)
    places = near_fit_layout(max(map(max, pairs)) + 1, meetings, graph, 2)
    assert len(set(places)) == len(places)
    return sum(n * (graph.distances[places[a]][places[b]] - 1) for (a, b), n in meetings.items())


@pytest.mark.parametrize(
    ("pairs", "couplings", "least"),
    [
        (ring(12), HEAVY_HEX, 0),
        (ring(11), HEAVY_HEX, 1),
        (ring(43), HEAVY_HEX, 1),
        (ring(37), GRID, 1),
        (two_lines(13, 4), HEAVY_HEX, 4),
        (two_lines(8, 1), GRID, 0),
        ([*CouplingMap.from_grid(4, 4, bidirectional=False), (0, 5)], GRID, 1),
    ],
)
def test_only_what_cannot_fit_is_stretched(pairs, couplings, least):
    assert stretch(pairs, usable_couplings(couplings)) == least


def test_a_crowded_graph_gets_no_layout():
    meetings = count_meetings((a, b) for a in range(9) for b in range(a))
    assert near_fit_layout(9, meetings, usable_couplings(HEAVY_HEX), 2) is None


@pytest.mark.parametrize("from_zero", [False, True])
@pytest.mark.parametrize("gate", ["cz", "rzz"])
@pytest.mark.parametrize("between", [1, 2, 3, 4])
def test_a_bridge_is_exact_and_costs_what_it_says(between, gate, from_zero):
    """The two ends have neighbours to return to, so it does not pay to leave them elsewhere."""
    circuit = QuantumCircuit(4)
    for _ in range(3):
        circuit.rx(0.3, range(4))
        circuit.cz(1, 2) if gate == "cz" else circuit.rzz(0.4, 1, 2)
        circuit.ry(0.5, range(4))
        circuit.cz([0, 2], [1, 3])
    manager = rucg.generate_pass_manager(
        target=target_of(CouplingMap.from_line(between + 4)),
        initial_layout=[0, 1, between + 2, between + 3],
        qubits_initially_zero=from_zero,
        objective="count",
        seed_transpiler=1,
    )
    result = manager.run(circuit)
    assert_equivalent(circuit, result)
    assert rucg.verify(circuit, result, qubits_initially_zero=from_zero)
    own = {"cz": int(from_zero), "rzz": 2}[gate]
    assert cost(result)[0] <= 6 + 3 * (own + (2 if from_zero else 4) * between)


@pytest.mark.parametrize("first_clean", [2, 9])
@pytest.mark.parametrize("angle", [0.4, -math.pi / 2, 3 * math.pi / 2])
@pytest.mark.parametrize("between", range(5))
def test_a_bridge_restores_the_qubits_that_it_crosses(between, angle, first_clean):
    size = between + 2
    route = Route("", usable_couplings(CouplingMap.from_line(size)), [0, size - 1], False)
    write_bridge(route, angle, 0, size - 1, first_clean)
    written = to_qiskit(
        CzCircuit(from_qiskit(QuantumCircuit(size))).write(route.finished([]).nodes)
    )
    wanted = QuantumCircuit(size)
    wanted.rzz(angle, 0, size - 1)
    is_clean = first_clean == 2
    assert distance(wanted, written, range(1, size - 1) if is_clean else ()) < 1e-9
    own = 2 if angle == 0.4 else int(is_clean or not between)
    assert cost(written)[0] == own + (2 if is_clean else 4) * between


@pytest.mark.parametrize(
    ("circuit", "most"),
    [
        (efficient_su2(35, reps=2, entanglement="circular"), (76, 76)),
        (kicked_ring(23, 3), (150, 24)),
        (lucj(18), (340, 46)),
    ],
)
def test_results_are_cheap_valid_and_repeatable(circuit, most):
    target = target_of(HEAVY_HEX)
    options = {"target": target, "seed_transpiler": 3, "qubits_initially_zero": False}
    result = rucg.generate_pass_manager(**options).run(circuit)
    assert_valid(result, target)
    assert np.all(np.less_equal(cost(result), most))
    assert result == rucg.generate_pass_manager(**options).run(circuit)


@pytest.mark.parametrize("circuit", [kicked_ring(11, 2), hubbard_ladder(8, 1), lucj(10)])
def test_results_through_the_primitives(circuit):
    target = target_of(CouplingMap.from_ring(12))
    manager = rucg.generate_pass_manager(target=target, seed_transpiler=1)
    result, state = manager.run(circuit), Statevector(circuit)
    assert method(manager)
    assert_equivalent(circuit, result)
    observable = SparsePauliOp.from_sparse_list(
        [("ZZ", [0, 3], 1), ("Z", [5], 2)], state.num_qubits
    )
    found = StatevectorEstimator().run([(result, observable.apply_layout(result.layout))]).result()
    assert found[0].data.evs == pytest.approx(state.expectation_value(observable).real)
    measured = manager.run(circuit.measure_all(inplace=False))
    counts = StatevectorSampler(seed=1).run([measured], shots=50_000).result()[0].data.meas
    assert hellinger_fidelity(counts.get_counts(), state.probabilities_dict()) > 0.98


def test_a_ring_goes_around_a_broken_coupler():
    target = GenericBackendV2(16, coupling_map=CouplingMap.from_grid(4, 4), seed=1).target
    for pair in ((5, 6), (6, 5), (0, 1), (1, 0)):
        target["cx"][pair].error = 1.0
    explanation = rucg.explain(kicked_ring(11, 2), target=target)
    assert explanation.ours.estimated_error < 0.5


def test_explain_shows_errors_durations_and_layouts():
    backend = GenericBackendV2(9, coupling_map=CouplingMap.from_grid(3, 3), seed=1)
    explanation = rucg.explain(star(7, "cx").measure_all(inplace=False), backend=backend)
    for side in (explanation.stock, explanation.ours):
        expected = 1 - math.exp(-expected_errors(side.circuit, backend.target))
        assert side.estimated_error == pytest.approx(expected, rel=0.01)
        assert side.duration == side.circuit.estimate_duration(backend.target)
        for text in (f"{side.expected_faults:.4g}", ", ".join(map(str, side.layout))):
            assert text in str(explanation)
    assert rucg.explain(star(7, "cx")).ours.estimated_error is None


def test_of_two_close_results_the_lower_error_wins():
    target = GenericBackendV2(4, coupling_map=CouplingMap.from_line(4), seed=1).target
    for pair, own in target["cx"].items():
        own.error = 0.02 if 0 in pair else 0.001

    def trial(pair, count):
        circuit = QuantumCircuit(4)
        for _ in range(count):
            circuit.cx(*pair)
        state = StageState(circuit_to_dag(circuit), PropertySet())
        return Trial(from_qiskit(circuit), state, Inspection(state.dag, (), target, job.machine))

    job = Job(EVERYTHING, "balanced", machine_of(target, None))
    for count, is_close in ((21, True), (25, False)):
        selector = Selector(trial((0, 1), 30), job)
        cheap, quiet = (
            selector.offer(lambda t=t: t) for t in (trial((0, 1), 20), trial((2, 3), count))
        )
        assert selector.best is (quiet if is_close else cheap)


def test_a_route_that_is_likelier_to_fail_is_taken_only_for_depth():
    backend = pytest.importorskip("qiskit_ibm_runtime.fake_provider").FakeFez()
    circuit = QuantumCircuit(30, 29)  # Bernstein-Vazirani
    circuit.x(29), circuit.h(range(30)), circuit.cx(range(29), 29), circuit.h(range(29))
    circuit.measure(range(29), range(29))
    balanced, shallow = (
        rucg.explain(circuit, backend=backend, objective=objective, seed_transpiler=1)
        for objective in ("balanced", "depth")
    )
    assert balanced.ours.expected_faults <= 1.1 * balanced.stock.expected_faults
    assert shallow.ours.cost.depth < balanced.stock.cost.depth / 2

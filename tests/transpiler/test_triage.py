"""The stage spends no time on what cannot pay, and still finds what can."""

from unittest.mock import Mock

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import library as lib
from qiskit.circuit.random import random_clifford_circuit
from qiskit.transpiler import CouplingMap, generate_preset_pass_manager

from qiskit_rucg.detection import phase_regions
from qiskit_rucg.transpiler.trial import Trial

from ..benchmarks import circuits
from ..reference import BASIS, METHODS, compiled, cost

HEAVY_HEX = CouplingMap.from_heavy_hex(5)


def reported(circuit, method="rucg"):
    manager = generate_preset_pass_manager(basis_gates=BASIS, init_method=method, seed_transpiler=1)
    return manager.run(circuit), manager.property_set["rucg_report"]


def chains(size, reps):
    """Small patterns that each gain much: a chain of phases takes two layers."""
    circuit = QuantumCircuit(size)
    for _ in range(reps):
        circuit.rzz(0.3, range(size - 1), range(1, size))
        circuit.barrier()
    return circuit


@pytest.fixture
def trials(monkeypatch):
    monkeypatch.setattr(Trial, "cost", Mock(return_value=None))
    return Trial.cost


@pytest.mark.parametrize("method", METHODS.values())
def test_chance_patterns_are_sampled(method):
    circuit = random_clifford_circuit(20, 4000, seed=1)
    result, report = reported(circuit, method)
    unpriced = [r for r in report if r.reason == "patterns of its size gain too little"]
    assert len(unpriced) > 100
    assert sum(record.before is None for record in unpriced) > len(unpriced) / 2
    assert all(record.num_instructions > 2 for record in unpriced)
    assert cost(result) == cost(compiled(circuit, "default"))


@pytest.mark.parametrize("method", METHODS.values())
def test_many_small_patterns_that_gain_are_all_taken(method):
    assert cost(reported(chains(8, 100), method)[0]) == (1400, 400)


@pytest.mark.parametrize(("extra", "taken"), [(chains(8, 40), 40), (lib.QFTGate(20), 1)])
def test_what_pays_is_found_among_chance_patterns(extra, taken, rng):
    circuit = circuits.clifford_t(24, rng)
    circuit.barrier()
    circuit.compose(extra, range(extra.num_qubits), inplace=True)
    result, report = reported(circuit)
    assert sum(record.applied for record in report) >= taken
    assert cost(result)[1] < 0.95 * cost(compiled(circuit, "default"))[1]


@pytest.fixture
def sweeps(monkeypatch):
    """The number of operations in each sweep for phase regions."""
    sweep = Mock(wraps=phase_regions._Sweep)
    monkeypatch.setattr(phase_regions, "_Sweep", sweep)
    return lambda: [len(call.args[0]) for call in sweep.call_args_list]


@pytest.mark.parametrize("method", METHODS.values())
def test_a_long_even_circuit_is_swept_in_an_excerpt_alone(method, sweeps, rng):
    circuit = circuits.clifford_t(40, rng)
    result, _ = reported(circuit, method)
    assert len(sweeps()) == 1
    assert sweeps()[0] < circuit.num_nonlocal_gates()
    assert result == compiled(circuit, "default")


@pytest.mark.parametrize("share", [0, 0.2, 1])
@pytest.mark.parametrize(
    ("name", "size"),
    [("efficient_su2_full", 14), ("multiplexed_ry", 8), ("diagonal", 7), ("qaoa", 24), ("ghz", 90)],
)
def test_a_pattern_outside_the_excerpt_is_found(name, size, share, rng):
    """Compiling to the basis mixes the pattern's gates in with the others, and hides its names."""
    around, pattern = circuits.clifford_t(40, rng), getattr(circuits, name)(size, rng)
    pattern = pattern.assign_parameters(rng.random(pattern.num_parameters))
    circuit, place = QuantumCircuit(max(40, size)), int(share * len(around))
    for part in (around.data[:place], None, around.data[place:]):
        if part is None:
            circuit.compose(pattern, range(size), inplace=True)
        for gate in part or ():
            circuit.append(gate.operation, [around.find_bit(bit).index for bit in gate.qubits])
    circuit = compiled(circuit, "default", optimization_level=0)
    result, _ = reported(circuit, "rucg_depth")
    assert cost(result)[1] < 0.97 * cost(compiled(circuit, "default"))[1]


def test_a_long_even_circuit_that_gains_is_swept_whole(sweeps):
    assert cost(reported(chains(8, 300))[0]) == (4200, 1200)
    assert sweeps()[0] < 1000 < 2100 < sweeps()[1]


def test_a_region_that_fills_the_excerpt_is_not_judged_by_it(rng):
    circuit = compiled(circuits.qaoa(70, rng), "default", optimization_level=0)
    assert cost(reported(circuit, "rucg_count")[0])[0] == 69 * 72 // 2


def test_staircases_are_sought_only_where_wires_have_room(rng):
    circuit = circuits.ising(20, rng)
    assert reported(circuit)[1] == []
    circuit.barrier()
    circuit.cx(range(19), range(1, 20))
    result, report = reported(circuit, "rucg_depth")
    assert "cascade" in {record.pattern for record in report if record.applied}
    assert cost(result)[1] < cost(compiled(circuit, "default"))[1]


@pytest.mark.parametrize("size", [12, 13])  # with an odd size, wires are idle at times
def test_generic_gates_are_not_swept_for_phase_regions(size, sweeps, rng):
    circuit = circuits.compiled_volume(size, rng)
    assert (reported(circuit)[1], sweeps()) == ([], [])
    for _ in range(8):  # the same brickwork again and again, which keeps every wire busy
        circuit.rzz(0.3, range(0, 12, 2), range(1, 12, 2))
        circuit.rzz(0.3, range(1, 12, 2), [*range(2, 12, 2), 0])
    assert cost(reported(circuit)[0])[0] < 0.7 * cost(compiled(circuit, "default"))[0]


@pytest.mark.parametrize("method", METHODS.values())
@pytest.mark.parametrize(
    "make",
    [
        lambda rng: circuits.ghz(40, rng),
        lambda rng: lib.efficient_su2(12, entanglement="circular"),
        lambda rng: circuits.toffoli_network(8, rng),
    ],
    ids=["ladder", "ring", "toffolis"],
)
def test_what_routing_would_undo_is_not_compiled(make, method, trials, rng):
    compiled(make(rng), method, coupling_map=HEAVY_HEX)
    assert not trials.called


def test_a_line_network_needs_qubits_that_stay_together(trials, rng):
    scattered, settled = QuantumCircuit(12), QuantumCircuit(12)
    for _ in range(40):
        for circuit, wires in ((scattered, rng.permutation(12)[:3]), (settled, range(3))):
            for a, b in ((0, 1), (0, 2), (1, 2)):
                circuit.rzz(0.3, wires[a], wires[b])
            circuit.barrier()
    compiled(scattered, coupling_map=HEAVY_HEX)
    assert not trials.called
    compiled(settled, coupling_map=HEAVY_HEX)
    assert trials.called


def test_a_tree_is_still_tried_on_a_large_grid(rng):
    grid = CouplingMap.from_grid(20, 20)
    assert cost(compiled(circuits.ghz(300, rng), "rucg_depth", coupling_map=grid))[1] < 299


def test_a_w_state_has_the_fewest_gates_as_stock_qiskit_merges_it(trials, rng):
    compiled(circuits.w_state(20, rng), "rucg_count")
    assert not trials.called


def test_staircases_are_not_sought_for_the_count(rng):
    found = {
        method: {record.pattern for record in reported(circuits.staircase(40, rng), method)[1]}
        for method in ("rucg", "rucg_count")
    }
    assert "cascade" in found["rucg"] - found["rucg_count"]

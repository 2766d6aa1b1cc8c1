"""Searches stop where they promise no gain. Steps are counted, since time cannot be tested."""

from unittest.mock import patch

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import LieTrotter, SuzukiTrotter
from qiskit.transpiler import CouplingMap

from qiskit_rucg import RUCGSynthesis
from qiskit_rucg.algebra import gf2
from qiskit_rucg.algebra.paulis import from_letters
from qiskit_rucg.analysis.readers.evolution import evolution_rotations, terms_of
from qiskit_rucg.compiler.trials import TrialRunner
from qiskit_rucg.ir.depth import Cost
from qiskit_rucg.ir.from_qiskit import from_qiskit
from qiskit_rucg.ir.pauli_form import push_cliffords_to_end
from qiskit_rucg.routing.cz_circuit import CzCircuit
from qiskit_rucg.routing.windows import resynthesis
from qiskit_rucg.synthesis.diagonals import candidates as diagonals
from qiskit_rucg.synthesis.pauli_networks import candidates, closing
from qiskit_rucg.synthesis.pauli_networks.entanglers import letters_of, network_cost
from qiskit_rucg.target.cost import CostModel
from qiskit_rucg.target.graph import CouplingGraph
from qiskit_rucg.target.stopping import extrapolate, is_negligible, promises_gain

from ..circuits import clifford_t, ghz
from ..reference import compiled, cost


def spy_on(owner, name):
    return patch.object(owner, name, autospec=True, side_effect=getattr(owner, name))


def scattered_cliffords(size, length, seed=0):
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(size)
    for _ in range(length):
        a, b = rng.choice(size, 2, replace=False).tolist()
        getattr(circuit, rng.choice(["h", "s", "sx"]))(a), circuit.cx(a, b)
    return circuit


def brickwork(size, layers):
    rng, circuit = np.random.default_rng(0), QuantumCircuit(size)
    for layer in range(layers):
        for qubit in range(size):
            getattr(circuit, rng.choice(["h", "s", "sx"]))(qubit)
        circuit.cx(range(layer % 2, size - 1, 2), range(layer % 2 + 1, size, 2))
    return circuit


def test_a_sample_is_scaled_to_the_whole_with_a_tenth_free():
    assert extrapolate(300, 0.2) == pytest.approx(1010, abs=1)
    assert extrapolate(300, 0.95) == extrapolate(300) == 302


def test_only_gains_under_two_percent_are_negligible():
    assert is_negligible(Cost(1000, 200), Cost(992, 199))
    assert not is_negligible(Cost(1000, 200), Cost(1000, 195))
    assert not is_negligible(Cost(50, 20), Cost(50, 20))


def test_an_improvement_is_judged_in_proportion_after_its_first_tenth():
    start = Cost(1000, 100)
    assert promises_gain(start, start, 0.05)
    assert promises_gain(start, Cost(995, 100), 0.2)
    assert not promises_gain(start, Cost(995, 100), 0.5)


@pytest.mark.parametrize("seed", range(3))
def test_a_closing_that_cannot_win_stops_early(seed):
    """To its end, it would take about 1500 steps."""
    with spy_on(closing, "apply_entangler") as steps:
        RUCGSynthesis()(scattered_cliffords(60, 600, seed))
    assert 0 < steps.call_count < 400


def test_a_closing_that_wins_goes_on():
    circuit = scattered_cliffords(20, 600)
    assert cost(RUCGSynthesis()(circuit))[0] < 250


def test_a_closing_may_spend_more_gates_to_save_depth():
    circuit = QuantumCircuit(24)
    rng, wire = np.random.default_rng(0), 0
    for _ in range(200):
        other = (wire + int(rng.integers(1, 24))) % 24
        circuit.h(wire), circuit.cx(wire, other)
        wire = other
    assert cost(RUCGSynthesis("depth")(circuit))[1] < 120


def test_a_shallow_line_is_not_searched():
    with spy_on(candidates, "search_network") as searches:
        compiled(brickwork(50, 20), coupling_map=CouplingMap.from_line(50))
    assert not searches.call_count


@pytest.mark.parametrize("length", [0, 10, 200])
@pytest.mark.parametrize("size", [2, 3, 9])
def test_the_bound_for_a_line_holds(size, length):
    gates = from_qiskit(scattered_cliffords(size, length)).entries
    form = push_cliffords_to_end([gate for gate in gates if gate[0] != "sx"], size)
    found = network_cost(closing.close_on_a_line(letters_of(form.images, size)), size)
    least = closing.least_cost_on_a_line(size)
    assert found.gates >= least.gates and found.depth >= least.depth


def test_windows_that_gain_nothing_are_only_sampled():
    """Swaps between generic rotations on all sides cannot be absorbed."""
    rng, circuit = np.random.default_rng(0), QuantumCircuit(4)
    for _ in range(150):
        for a in (0, 1, 2):
            for _ in range(3):
                circuit.u(*rng.uniform(0.3, 2.8, 3), a), circuit.u(*rng.uniform(0.3, 2.8, 3), a + 1)
                circuit.cx(a, a + 1)
        circuit.swap(0, 3)
    nodes, effort = CzCircuit(from_qiskit(circuit)).nodes, resynthesis.WindowSearch("count", 0)
    with spy_on(resynthesis, "find_shortest_networks") as sampled:
        resynthesis.resynthesize_nodes(nodes, effort)
    with (
        spy_on(resynthesis, "find_shortest_networks") as whole,
        patch.object(resynthesis, "promises_gain", return_value=True),
    ):
        resynthesis.resynthesize_nodes(nodes, effort)
    assert 0 < sampled.call_count < whole.call_count / 2


def test_a_long_random_circuit_gets_few_networks_and_no_trial():
    circuit = clifford_t(24, np.random.default_rng(0))
    with (
        spy_on(TrialRunner, "finish") as trials,
        spy_on(diagonals, "_hope_for") as regions,
        spy_on(diagonals, "list_networks") as searches,
    ):
        compiled(circuit)
    assert trials.call_count == 1
    assert searches.call_count < regions.call_count / 2


def test_a_circuit_that_fits_needs_no_table_of_distances():
    with patch.object(CouplingGraph, "distance_matrix", None):
        assert cost(compiled(ghz(80, None), coupling_map=CouplingMap.from_line(80)))[0] == 79


def test_an_evolution_gate_is_expanded_once():
    terms = [("ZZ", [q, q + 1], 0.3) for q in range(11)] + [("Y", [q], 0.7) for q in range(12)]
    operator = SparsePauliOp.from_sparse_list([*terms, ("XZY", [9, 0, 4], 1), ("", [], 2)], 12)
    circuit, gate = QuantumCircuit(12), PauliEvolutionGate(operator, 0.4)
    circuit.append(gate, circuit.qubits)
    with spy_on(LieTrotter, "expand") as expansions:
        RUCGSynthesis()(circuit)
    assert expansions.call_count == 1
    assert terms_of(gate) == operator.to_sparse_list()


@pytest.mark.parametrize("ones", [0, 2, 200])
def test_sparse_and_dense_tables_are_transposed_alike(ones):
    rng = np.random.default_rng(0)
    rows = [gf2.mask_of(rng.choice(400, ones, replace=False).tolist()) for _ in range(30)]
    assert gf2.transposed(rows, 400) == gf2.from_matrix(gf2.to_matrix(rows, 400).T)


@pytest.mark.parametrize("grouped", [False, True])
def test_a_wide_evolution_gate_is_never_read_wire_by_wire(grouped):
    groups = [[("ZZ", [q, q + 1], 0.3) for q in range(5)], [("XZY", [5, 0, 4], 1), ("Y", [2], 0)]]
    parts = [SparsePauliOp.from_sparse_list(terms, 6) for terms in groups]
    operator = parts if grouped else parts[0] + parts[1]
    gate = PauliEvolutionGate(operator, 0.4, synthesis=SuzukiTrotter(2, reps=2))
    expected = [from_letters(*term) for term in gate.synthesis.expand(gate)]
    with spy_on(SparsePauliOp, "to_sparse_list") as slow_reads:
        assert evolution_rotations(gate).steps == expected
    assert slow_reads.call_count == 0


def test_a_circuit_with_no_rival_is_not_measured():
    circuit = QuantumCircuit(3)
    circuit.cx(0, 1), circuit.rx(0.2, 1), circuit.cx(1, 2)
    with spy_on(CostModel, "measure") as measurements:
        compiled(circuit)
        assert measurements.call_count == 0
        compiled(ghz(32, None))
        assert measurements.call_count == 2

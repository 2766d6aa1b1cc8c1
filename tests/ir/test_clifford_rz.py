"""Gates as Clifford gates and Z rotations, and their cost in T gates."""

import math
import pickle

import numpy as np
import pytest
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator

from qiskit_rucg.algebra import su2
from qiskit_rucg.ir.clifford_rz import T_PER_ROTATION, CliffordRzList, matrix_to_clifford_rz
from qiskit_rucg.target.cost import T_GATES, TCost, rank, t_cost

from ..reference import haar

GATES = {n: g for n, g in get_standard_gate_name_mapping().items() if isinstance(g, Gate)}


def matrix(spelling, size, values=None):
    circuit = spelling.gate_list(size).to_circuit()
    return Operator(circuit.assign_parameters(values or {}, strict=False)).data


@pytest.mark.parametrize("name", GATES)
def test_every_standard_gate_is_spelled_exactly(name):
    gate, symbol = GATES[name], Parameter("a")
    count, size = len(gate.params), gate.num_qubits
    for angles in ([0.3, -1.1, 2.5, 0.7], [math.pi, math.pi / 4, -math.pi / 2, 0.0]):
        expected = gate.base_class(*angles[:count]).to_matrix()
        for first in (angles[0], symbol)[: count + 1]:
            out = CliffordRzList()
            out.add(name, tuple(range(size)), [first, *angles[1:]][:count])
            assert np.allclose(matrix(out, size, {symbol: angles[0]}), expected, atol=1e-12)


def test_fused_t_gates_stay_exact():
    rng = np.random.default_rng(0)
    for count in [*range(7)] * 10:
        turns = [
            su2.chain(su2.rz(rng.choice([1, 3, -1]) * math.pi / 4), su2.H) for _ in range(count)
        ]
        product = su2.chain(su2.rx(math.pi / 2), *turns)
        spelling = matrix_to_clifford_rz(product)
        assert t_cost(spelling.entries) == (count, count)
        assert np.allclose(matrix(spelling, 1).ravel(), product, atol=1e-12)


def test_a_generic_matrix_takes_three_rotations():
    generic = haar(2, np.random.default_rng(0))
    spelling = matrix_to_clifford_rz(su2.from_array(generic))
    cost = t_cost(spelling.entries)
    assert (cost.gates, cost.exact) == (3 * T_PER_ROTATION, False)
    assert np.allclose(matrix(spelling, 1), generic, atol=1e-12)


@pytest.mark.parametrize("objective", ["balanced", "depth", "count"])
def test_the_t_model_keeps_count_and_exactness_and_breaks_ties(objective):
    stock = TCost(400, 300, 50)
    assert T_GATES.beats(TCost(400, 300, 49), stock, objective)
    assert T_GATES.beats(TCost(399, 300, 9000), stock, objective)
    assert not T_GATES.beats(stock, stock, objective)
    assert not T_GATES.beats(TCost(401, 1, 0), stock, objective)
    assert not T_GATES.beats(TCost(126, 126, 0, exact=False), stock, objective)
    assert rank(pickle.loads(pickle.dumps(stock)), objective) == rank(stock, objective)

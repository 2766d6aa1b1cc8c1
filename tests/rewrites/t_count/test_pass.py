"""Clifford+T as users meet it: the pass, the stage plugins, and the report."""

import math

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpiler
from qiskit.circuit import Gate
from qiskit.circuit import library as lib
from qiskit.synthesis import adder_ripple_c04
from qiskit.transpiler import CouplingMap, PassManager, Target
from qiskit.transpiler.passes import HLSConfig

from qiskit_rucg import CliffordTSynthesis, DiagonalSynthesis, RUCGSynthesis, generate_pass_manager

from ...random_circuits import LABEL, PIECES, random_circuit
from ...reference import (
    CLIFFORD_T,
    EXACT,
    METHODS,
    breaks_promise,
    compiled,
    cost,
    distance,
    on_all,
    rewritten,
    t_cost,
)
from .circuits import NAMES, lookup_table, random_exact, rotations


def in_t(circuit, method="rucg", **options):
    return compiled(circuit, method, basis_gates=CLIFFORD_T, **options)


def test_a_wide_adder_is_layered_all_along():
    narrow, wide = (t_cost(CliffordTSynthesis()(adder_ripple_c04(bits))) for bits in (50, 500))
    assert wide[1] <= 12 * narrow[1]


@pytest.mark.parametrize("seed", range(40))
def test_the_pass_is_exact_on_anything(seed):
    rng = np.random.default_rng(seed)
    size, from_zero = int(rng.integers(3, 7)), seed % 3 == 0
    pieces = [(PIECES[rng.integers(len(PIECES))], seed + i) for i in range(2)]
    circuit = random_circuit(size, pieces, seed % 4 == 0)
    step = CliffordTSynthesis(list(METHODS)[seed % 3], qubits_initially_zero=from_zero)
    result, _ = rewritten(circuit, step, range(size) if from_zero else ())
    assert set(result.parameters) == set(circuit.parameters)
    labelled = [sum(s.label == LABEL for s in c.data) for c in (circuit, result)]
    assert labelled[0] == labelled[1]


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("objective", METHODS)
def test_exact_circuits_stay_exact_and_keep_the_promise(objective, level):
    circuit = random_exact(5, 60, level, [lib.MCXGate(3), lib.CHGate(), lib.CSwapGate()])
    options = {"optimization_level": level}
    if objective == "depth":
        options["coupling_map"] = CouplingMap.from_line(5)
    stock, ours = (in_t(circuit, method, **options) for method in (None, METHODS[objective]))
    assert t_cost(ours)[0] < t_cost(stock)[0]
    assert not breaks_promise(objective, t_cost(ours), t_cost(stock))
    assert distance(circuit, ours) < EXACT


def test_an_adder_takes_eight_t_gates_a_bit_by_every_route():
    adder, target = adder_ripple_c04(3, "full"), Target.from_configuration(CLIFFORD_T)
    results = [
        in_t(adder),
        compiled(adder, target=target),
        generate_pass_manager(2, basis_gates=CLIFFORD_T, qubits_initially_zero=False).run(adder),
        RUCGSynthesis(basis_gates=CLIFFORD_T)(adder),
        RUCGSynthesis(target=target)(adder),
        CliffordTSynthesis()(adder),
    ]
    for result in results:
        assert t_cost(result)[0] <= 8 * 3
        assert distance(adder, result) < EXACT


@pytest.mark.skipif(
    not hasattr(transpiler, "generate_preset_clifford_t_pass_manager"), reason="an older Qiskit"
)
def test_the_pass_goes_before_the_clifford_t_pass_manager():
    circuit, manager = lookup_table(4, 3, 0), transpiler.generate_preset_clifford_t_pass_manager()
    stock = manager.run(circuit)
    manager.pre_init = PassManager([CliffordTSynthesis()])
    ours = manager.run(circuit)
    assert 3 * t_cost(ours)[0] < t_cost(stock)[0]
    assert distance(circuit, ours) < EXACT


@pytest.mark.parametrize("kind", [CliffordTSynthesis, DiagonalSynthesis])
def test_a_lookup_table_never_becomes_small_angles(kind):
    result, records = rewritten(lookup_table(5, 2, 0), kind(basis_gates=CLIFFORD_T))
    assert records
    assert set(result.count_ops()) <= NAMES


def test_exactness_is_kept_even_where_a_rotation_would_be_cheaper():
    """Its parities are 15 rotations, or 1890 T gates, in place of 129 exact gates."""
    circuit = QuantumCircuit(5)
    for _ in range(129):
        circuit.mcx([0, 1, 2], 3)
    result, _ = rewritten(circuit, DiagonalSynthesis("count", basis_gates=CLIFFORD_T))
    assert not rotations(result)


def test_a_multiplexer_takes_one_rotation_an_entry():
    circuit, rng = QuantumCircuit(4), np.random.default_rng(0)
    for address in range(8):
        gate = lib.RYGate(rng.uniform(0.1, 3)).control(3, ctrl_state=address, annotated=True)
        circuit.append(gate, range(4))
    assert rotations(rewritten(circuit, CliffordTSynthesis())[0]) == 8


def test_equal_rotations_use_clean_qubits_only_if_there_are_any():
    circuit = QuantumCircuit(11)
    circuit.rx(0.3, range(7))
    step = CliffordTSynthesis("count", qubits_initially_zero=True)
    result, (record,) = rewritten(circuit, step, range(7, 11))
    assert (rotations(result), record.method) == (3, "hamming weights")
    assert record.ancillas == (7, 8, 9, 10)
    assert CliffordTSynthesis("count")(circuit) == circuit


def test_ties_go_to_fewer_two_qubit_gates():
    circuit = QuantumCircuit(4)
    for _ in range(3):
        circuit.cx([0, 1, 2, 0, 1], [1, 2, 3, 2, 3])
    result = in_t(circuit)
    assert t_cost(result) == (0, 0)
    assert cost(result)[0] < cost(in_t(circuit, None))[0]


def test_the_report_keeps_two_qubit_figures_apart_from_t_figures():
    circuit = QuantumCircuit(3)
    circuit.ccx(0, 1, 2)
    result, (record,) = rewritten(circuit, CliffordTSynthesis(verify=True))
    assert (record.before, record.t_before) == ((6, 6), (7, 4))
    assert (record.after, record.t_after) == (cost(result), t_cost(result))
    assert record.t_after == (7, 3)
    assert record.verification
    diagonal = on_all(lib.DiagonalGate(np.exp(1j * np.arange(16) ** 3)))
    _, (record,) = rewritten(diagonal, DiagonalSynthesis(basis_gates=CLIFFORD_T))
    assert record.before.gates == 14 < 1000 < record.t_after.gates <= record.t_before.gates
    _, (record,) = rewritten(diagonal, DiagonalSynthesis())
    assert record.t_before is record.t_after is None


def test_what_cannot_be_read_is_left_in_its_place():
    circuit = QuantumCircuit(2)
    circuit.t([0, 1])
    circuit.append(Gate("oracle", 1, []), [0])
    circuit.rz(math.inf, 0)
    circuit.t([0, 1])
    counts = CliffordTSynthesis()(circuit).count_ops()
    assert counts == {"t": 2, "s": 1, "oracle": 1, "rz": 1}


def test_a_chosen_method_is_obeyed():
    circuit = QuantumCircuit(8)
    circuit.mcx([0, 1, 2, 3, 4], 5, ctrl_state=3)
    config = HLSConfig(mcx=["1_dirty_kg24"])
    stock, ours = (in_t(circuit, method, hls_config=config) for method in (None, "rucg"))
    assert ours == stock


def test_another_basis_is_refused():
    with pytest.raises(ValueError, match=r"not a Clifford\+T basis: \['cx', 'rz', 't'\]"):
        CliffordTSynthesis(basis_gates=["cx", "rz", "t"])


@pytest.mark.parametrize("spare", [4, 6])
def test_a_lookup_table_uses_the_qubits_that_are_idle(spare):
    step = CliffordTSynthesis("count", qubits_initially_zero=True)
    result, records = rewritten(lookup_table(5, 2, spare), step, range(7, 7 + spare))
    assert "products" in [record.method for record in records]
    assert set(result.count_ops()) <= NAMES
    assert t_cost(result)[0] <= 4 * 32

"""Targets that run a gate at one angle or within bounds: each result is valid for its target."""

from itertools import combinations

import pytest
from qiskit import QuantumCircuit, generate_preset_pass_manager
from qiskit.circuit import Parameter
from qiskit.transpiler import CouplingMap

from qiskit_rucg import RoutedSynthesis, generate_pass_manager

from ..reference import COMPILED, OLD_QISKIT, cost, distance
from ..targets import QUARTER, make_target, refused, wrapping_rules

CZ = ["cz", "rz", "sx", "x"]


def layer(circuit, angle):
    for a, b in combinations(range(circuit.num_qubits), 2):
        circuit.cx(a, b), circuit.rz(angle, b), circuit.cx(a, b)
    circuit.h(range(circuit.num_qubits))
    return circuit


def in_a_loop():
    circuit = QuantumCircuit(4)
    with circuit.for_loop(range(1, 4)) as counter:
        layer(circuit, counter)
    return circuit


CIRCUITS = {
    "bound": layer(QuantumCircuit(5), -2.5),
    "unbound": layer(QuantumCircuit(5), Parameter("g")),
    **({} if OLD_QISKIT else {"loop": in_a_loop()}),  # it cannot bind a compiled loop's counter
}


@pytest.mark.parametrize("device", [CouplingMap.from_line, CouplingMap.from_full])
@pytest.mark.parametrize("name", CIRCUITS)
@pytest.mark.parametrize("limit", ["one rzz", "bounded rzz", "wrapped rzz"])
def test_what_stock_qiskit_fits_to_the_target_so_do_we(limit, name, device):
    circuit, target = CIRCUITS[name], make_target(CZ, 5, device(5), limit)
    options = {"optimization_level": len(limit + name) % 2, "target": target, "seed_transpiler": 1}
    with wrapping_rules(limit):
        stock = generate_preset_pass_manager(**options).run(circuit)
        results = [
            generate_preset_pass_manager(init_method="rucg", **options).run(circuit),
            generate_preset_pass_manager(optimization_method="rucg", **options).run(circuit),
            generate_pass_manager(**options).run(circuit),
        ]
        assert not refused(RoutedSynthesis(target=target)(stock), target)
    assert not refused(stock, target)
    for result in results:
        assert not refused(result, target)
        assert distance(circuit, result) < COMPILED


@pytest.mark.parametrize(
    ("limit", "most"), [("wrapped rzz", 10), ("bounded rzz", 14), ("one rzz", 14)]
)
def test_a_limit_on_rzz_leaves_the_gain_of_a_network(limit, most):
    circuit, target = layer(QuantumCircuit(5), -0.4), make_target(CZ, 5, None, limit)
    with wrapping_rules(limit):
        result = generate_pass_manager(1, target=target, objective="count").run(circuit)
    assert not refused(result, target)
    assert cost(result)[0] == most


@pytest.mark.parametrize("limit", ["one rx", "bounded rx"])
def test_resynthesis_writes_no_rx_that_the_target_refuses(limit, rng):
    circuit, target = (
        QuantumCircuit(3),
        make_target(["cz", "rz"], 3, CouplingMap.from_line(3), limit),
    )
    for _ in range(12):
        circuit.cz(a := int(rng.integers(2)), a + 1), circuit.rx(QUARTER, int(rng.integers(3)))
    stage = generate_preset_pass_manager(0, target=target, optimization_method="rucg")
    for result in (stage.run(circuit), RoutedSynthesis(target=target)(circuit)):
        assert not refused(result, target)
        assert distance(circuit, result) < COMPILED

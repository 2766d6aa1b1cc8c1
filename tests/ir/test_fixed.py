"""What the importer calls fixed stays as it is, under every entry point and in any control flow."""

from contextlib import contextmanager, nullcontext
from itertools import combinations

import pytest
from qiskit import QuantumCircuit, generate_preset_pass_manager
from qiskit.circuit import Annotation
from qiskit.circuit import library as lib
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import HLSConfig
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin

import qiskit_rucg as rucg

from ..reference import BASIS, CLIFFORD_T, COMPILED, OLD_QISKIT, distance
from ..targets import make_target

TARGET = make_target([*BASIS, "id"], 5, CouplingMap.from_line(5))


@contextmanager
def nested(circuit):
    with circuit.for_loop(range(2)), circuit.if_test((0, 0)), circuit.box():
        yield


SCOPES = {"top": lambda circuit: nullcontext(), "nested": nested}


def steps_of(circuit):
    for step in circuit.data:
        yield step
        for body in getattr(step.operation, "blocks", ()):
            yield from steps_of(body)


def crowd(circuit):
    """Gates that every entry point rewrites."""
    for a, b in combinations(range(5), 2):
        circuit.cx(a, b), circuit.t(b), circuit.cx(a, b)


def all_results(circuit, **options):
    """At level 0 Qiskit itself merges nothing."""
    options = {"optimization_level": 0, "seed_transpiler": 1, "target": TARGET} | options
    yield generate_preset_pass_manager(init_method="rucg", **options).run(circuit)
    yield generate_preset_pass_manager(optimization_method="rucg", **options).run(circuit)
    yield rucg.generate_pass_manager(**options).run(circuit)
    yield rucg.RoutedSynthesis(target=TARGET)(generate_preset_pass_manager(**options).run(circuit))


def all_passes(circuit):
    yield rucg.RUCGSynthesis(basis_gates=[*BASIS, "id"])(circuit)
    yield rucg.LogicSynthesis(basis_gates=[*BASIS, "id"])(circuit)
    yield rucg.CliffordTSynthesis(basis_gates=[*CLIFFORD_T, "id"])(circuit)


@pytest.mark.parametrize("gate", [lib.XGate(label="mine"), lib.CXGate(label="mine"), lib.IGate()])
@pytest.mark.parametrize("scope", SCOPES)
def test_labelled_gates_and_native_waits_stay(scope, gate):
    circuit = QuantumCircuit(5, 1)
    with SCOPES[scope](circuit):
        crowd(circuit)
        for _ in range(2):
            circuit.append(gate, range(gate.num_qubits))
        crowd(circuit)
    for result in (*all_results(circuit), *all_passes(circuit)):
        assert sum((s.name, s.label) == (gate.name, gate.label) for s in steps_of(result)) == 2


class Twirl(Annotation):
    namespace = "twirl"


@pytest.mark.parametrize("promise", [{"duration": 640, "unit": "dt"}, {"annotations": [Twirl()]}])
@pytest.mark.parametrize("scope", SCOPES)
def test_a_timed_or_annotated_box_keeps_its_gates(scope, promise):
    circuit = QuantumCircuit(5, 1)
    with SCOPES[scope](circuit):
        crowd(circuit)
        with circuit.box(**promise):
            circuit.x(0), circuit.x(0), circuit.cx(0, 1), circuit.cx(0, 1)
        crowd(circuit)
    for result in (*all_results(circuit, initial_layout=range(5)), *all_passes(circuit)):
        boxes = (step.operation for step in steps_of(result) if step.name == "box")
        (box,) = (box for box in boxes if box.duration or box.annotations)
        assert box.body.count_ops()["x"] == 2 <= box.body.count_ops()["cx"]


class Marked(HighLevelSynthesisPlugin):
    def run(self, gate, **_):
        circuit = QuantumCircuit(gate.num_qubits)
        circuit.barrier()
        return circuit.compose(gate.definition)


@pytest.mark.parametrize(
    ("basis", "gate"),
    [
        *(
            (BASIS, gate)
            for gate in (lib.RZZGate(0.3), lib.CCXGate(), lib.MCXGate(3, ctrl_state=2))
        ),
        (CLIFFORD_T, lib.CCXGate()),
    ],
)
@pytest.mark.parametrize("wrapping", ["top", "nested", "composite"])
def test_a_method_in_hls_config_gets_each_of_its_gates(basis, wrapping, gate):
    if OLD_QISKIT and "t" in basis and (wrapping, gate.num_qubits) == ("nested", 3):
        pytest.skip("this Qiskit leaves matrices in Clifford+T bodies")
    inner, circuit = QuantumCircuit(5), QuantumCircuit(5, 1)
    for wires in [*combinations(range(5), gate.num_qubits)][:4] * 2:
        inner.append(gate, wires)
    with SCOPES.get(wrapping, SCOPES["top"])(circuit):
        circuit.compose(inner, range(5), wrap=wrapping == "composite", inplace=True)
    config = HLSConfig(**{gate.name.removesuffix("_o2"): [Marked()]})
    options = {"target": make_target(basis, 5), "hls_config": config, "optimization_level": 0}
    managers = (
        generate_preset_pass_manager(**options),
        generate_preset_pass_manager(init_method="rucg", **options),
        rucg.generate_pass_manager(**options),
    )
    stock, *ours = (sum(s.name == "barrier" for s in steps_of(m.run(circuit))) for m in managers)
    assert ours == [stock] * 2
    assert stock >= 8


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("wires", [[0], [0, 3], [4, 0, 2]])
def test_an_instruction_with_qubits_and_classical_bits(wires, level):
    circuit, readout = QuantumCircuit(5, 3), QuantumCircuit(len(wires), len(wires))
    readout.h(0)
    readout.measure(readout.qubits, readout.clbits)
    circuit.ccx(0, 1, 2), circuit.ccx(0, 2, 3), circuit.ccx(1, 0, 3)
    circuit.append(readout, wires, range(len(wires)))
    crowd(circuit)
    options = {"optimization_level": level, "qubits_initially_zero": False}
    for result in (*list(all_results(circuit, **options))[:3], *all_passes(circuit)):
        assert distance(circuit, result, routed=True) < COMPILED


def test_the_routed_pass_takes_control_flow_with_basis_gates():
    circuit = QuantumCircuit(3, 1)
    circuit.cx(0, 1), circuit.swap(0, 1), circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.cx(1, 2), circuit.swap(1, 2)
    result = rucg.RoutedSynthesis(basis_gates=BASIS)(circuit)
    assert [step.name for step in steps_of(result)].count("cx") == 4
    assert distance(circuit, result) < COMPILED

"""What is written keeps the names, the order and the meaning, and ``qasm3.loads`` reads it."""

import re
from random import Random

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3, transpile
from qiskit.circuit import (
    BreakLoopOp,
    Clbit,
    ContinueLoopOp,
    Parameter,
    ParameterVector,
    Qubit,
    get_control_flow_name_mapping,
)
from qiskit.transpiler import Target

from qiskit_rucg.cli.openqasm import export2, export3
from qiskit_rucg.cli.openqasm.declarations import QasmDeclarations
from qiskit_rucg.cli.openqasm.gates import STANDARD
from qiskit_rucg.cli.openqasm.program import loads, read_program
from qiskit_rucg.cli.openqasm.refusals import QasmError

from .programs import difference, program

JUMPS = {"break_loop": BreakLoopOp, "continue_loop": ContinueLoopOp}


def written(circuit, notes=None):
    return export3.dumps(circuit, QasmDeclarations(), [] if notes is None else notes)


@pytest.mark.parametrize("read", [loads, qasm3.loads])
def test_every_standard_gate_keeps_its_phase(read, rng):
    circuit = QuantumCircuit(4, global_phase=0.3)
    for maker in STANDARD.values():
        circuit.append(maker.build(*rng.uniform(-4, 4, maker.num_params)), range(maker.num_qubits))
    assert difference(read(written(circuit)), circuit, Random(0)) < 1e-9


@pytest.mark.parametrize("seed", range(100, 106))
def test_a_generated_program_comes_back(seed):
    circuit, declarations, _ = read_program(program(random := Random(seed)))
    target = Target.from_configuration(["u", "cx", "measure", "reset"])
    for name, kind in (get_control_flow_name_mapping() | JUMPS).items():
        target.add_instruction(kind, name=name)
    flat = transpile(circuit, target=target, optimization_level=0)
    text = export3.dumps(flat, declarations, [])
    assert difference(qasm3.loads(text), flat, random) < 1e-9
    assert difference(loads(text), flat, random) < 1e-9


def test_angles_with_parameters():
    (a, b), circuit = ParameterVector("θ", 2), QuantumCircuit(1)
    for angle in (a / 2 - 1e-9 * b, -((a + b) ** 2), 3 / a**2, (2 - b) ** -1, -a * b, 1e308):
        circuit.rz(angle, 0), circuit.sx(0)
    circuit.global_phase = a / 4 - (b + 1) * a - 0.3
    text = written(circuit, notes := [])
    assert notes[0].startswith("θ[0] is written as _θ_0_")
    for read in (loads, qasm3.loads):
        assert difference(read(text), circuit, Random(1)) < 1e-9


def test_a_loops_index_keeps_its_fraction_in_every_reader():
    circuit = QuantumCircuit(1)
    with circuit.for_loop([1, 3]) as index:
        circuit.rx(index / 2, 0)
    for text in (
        written(circuit),
        dumped := qasm3.dumps(circuit),
        dumped.replace("for int", "for"),
    ):
        assert [step.params[0] for step in loads(text)] == [0.5, 1.5]


def test_what_the_importer_could_not_read_is_refused():
    circuit = QuantumCircuit(1)
    circuit.rz(Parameter("a").sin(), 0)
    with pytest.raises(QasmError, match=r"sin\(a\)"):
        written(circuit)
    with pytest.raises(QasmError, match="a while only on"):
        written(loads("qubit[2] q; bit[2] c; while (c != 0) c = measure q;"))


@pytest.mark.parametrize(
    ("write", "read"), [(written, qasm3.loads), (export2.dumps, qasm2.loads)], ids=["3", "2"]
)
def test_bits_keep_their_order_and_every_name_that_can_be_kept(write, read):
    first, last = QuantumRegister(2, "data"), QuantumRegister(1, "t")
    circuit = QuantumCircuit(first, [Qubit()], last, ClassicalRegister(1, "if"), [Clbit()])
    circuit.add_register(ClassicalRegister(1, "t_0"), QuantumRegister(name="a", bits=first[::-1]))
    for qubit in range(4):
        circuit.rx(np.pi / (qubit + 2), qubit)
    circuit.measure([2, 3, 0], [0, 1, 2])
    text = write(circuit, notes := [])
    assert difference(read(text), circuit, Random(0)) < 1e-12
    assert {"data", "t_0", "t_1", "if_0"} <= set(re.findall(r"\w+", text))
    assert sorted(note.split(",")[0] for note in notes) == [
        "if is written as if_0",
        "t is written as t_1",
    ]

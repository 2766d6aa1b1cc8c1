"""The readers, against matrices written out here and against Qiskit's importer."""

from math import pi, sin, sqrt
from pathlib import Path

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator
from qiskit_aer import AerSimulator

from qiskit_rucg.cli.openqasm import recorder, version2
from qiskit_rucg.cli.openqasm.gates import STANDARD
from qiskit_rucg.cli.openqasm.program import loads, read_program
from qiskit_rucg.cli.reading import parse_circuit

from ..reference import controlled_matrix

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
HEAD2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'


def distance(circuit, matrix):
    return np.abs(Operator(circuit).data - matrix).max()


def call(name, angles, width):
    operands = ", ".join(f"q[{i}]" for i in range(width))
    return f"qubit[{width or 1}] q; {name}({', '.join(map(repr, angles))}) {operands};"


EXPRESSIONS = {
    "pi/2**3": pi / 8,
    "-2**2": -4,
    "2**-1": 0.5,
    "2**3**2 / 100.": 5.12,
    "7/2 + -7/2 + 7%4": 3,
    "angle[4](7*(pi/8)) / uint[4](2)": 3 * pi / 8,
    "uint[4](2) * angle[4](5*pi/4)": pi / 2,
    "angle[4](pi/8) - angle[4](7*pi/8)": 5 * pi / 4,
    "angle[4](5*pi/4) / angle[4](pi/8)": 10,
    "-angle[4](pi/4)": 7 * pi / 4,
    "angle[4](9*pi/8) << 2": pi / 2,
    'angle[2]("11")': 3 * pi / 2,
    "int(angle[32](pi) == pi)": 1,
    'uint(~"1001") + uint("10001111" << 1)': 6 + 30,
    "rotl(uint[6](37), 3) + popcount(int[4](-1)) * 100": 444,
    'int(rotr("0011", 1))': 9,
    "uint[4](15) + uint[4](2)": 1,
    "uint[4](15) + 2": 17,
    'int[4]("1110") + int(int[8](6)[1:2]) * 10': 28,
    "(float[32](0.1) - 0.1) * 1e9": 1.4901161,
    "int(false && 1/0 == 1) + int(true || 1/0)": 1,
    "1 - 2 - 3 + 2*π/τ": -3,
    "sin(1) + sqrt(2) * arccos(0)": sin(1) + sqrt(2) * pi / 2,
    "0x1_0 + 0b11 + 0o7 + 1_0 + .5e1 + 1.E-1": 41.1,
    "(1 << 3 | 5 & 4) ^ 1": 13,
    'float(int(2.7)) + uint[2](7) + int[2](3) + int("101")': 9,
    "angle(3*pi) + angle[2](1.5)": 1.5 * pi,
    "popcount(7) + mod(7, 4) + pow(2, 2) + floor(1.5) + ceiling(1.5)": 13,
    "int(1 < 2 && !(2 <= 1) || false)": 1,
}


@pytest.mark.parametrize(("text", "value"), EXPRESSIONS.items())
def test_expressions(text, value):
    assert loads(f"qubit q; rz({text}) q;")[0].params == [pytest.approx(value)]


PROGRAMS = {
    "const int n = 4; qubit[n] q; for uint i in [0:n-2] { cx q[i], q[i+1]; }": "0 1; 1 2; 2 3",
    "qubit[4] q; for int i in [3:-2:1] cx q[i], q[-4];": "3 0; 1 0",
    "qubit[4] q; for i in {2, 1} for int j in [i+1:3] cx q[i], q[j];": "2 3; 1 2; 1 3",
    "qubit[4] q; for int i in [1:0] { cx q[0], q[1]; } cx q[1], q[0];": "1 0",
    "qubit[4] q; for int i in [1:3] { if (i == 1) continue; cx q[0], q[i]; break; }": "0 2",
    "qubit[4] q; int i = 3; while (i > 1) { cx q[i], q[0]; i -= 1; }": "3 0; 2 0",
    "qubit[4] q; if (false) if (true) x q; else x q; else cx q[2], q[1];": "2 1",
    "qubit[4] q; uint[3] s = 5; for int i in [0:2] if (s[i]) cx q[i], q[3];": "0 3; 2 3",
    "qubit[4] q; cx q[:1], q[2:]; cx q[0], q[{3, 1}];": "0 2; 1 3; 0 3; 0 1",
    "qubit[4] q; let a = q[3:-1:2] ++ q[0]; cx a[0], a[1:];": "3 2; 3 0",
    "qubit[4] q; array[int, 2] a = {2, 3}; for int i in a cx q[i], q[a[0] - 1];": "2 1; 3 1",
    "def f(qubit[2] a, int k) -> int { cx a[k], a[1-k]; return k + 1; }"
    "qreg q[4]; cx q[f(q[2:3], 1)], q[0];": "3 2; 2 0",
    "gate g a, b { cx b, a; } qubit a; qubit[3] b; g a, b[2];": "3 0",
    "qubit[4] q; int k = 1; for int i in [0:1] cx q[i], q[i+k];"
    "k = 2; cx q[0], q[k];": "0 1; 1 2; 0 2",
    "qubit[4] q; gate g a, b { cx a, b; } gate cx a, b { CX b, a; } g q[0], q[1];": "0 1",
    "qubit[4] q; for int i in [0:10**9] { cx q[i], q[3]; if (i == 1) break; }": "0 3; 1 3",
    "qubit[4] q; switch (2) { case 1 { x q; } case 2, 3 { cx q[1], q[2]; }"
    "default { x q; } }": "1 2",
    'qubit[4] q; int i = 0; for bit b in "110" { if (b) cx q[i], q[3]; i += 1; }': "1 3; 2 3",
    "def f(qubit[4] a) -> bool { cx a[0], a[1]; return false; }qubit[4] q; while (f(q)) { }": "0 1",
    "qubit[4] q; if (false) {\n#pragma a {\n} cx q[0], q[1];": "0 1",
    "#pragma braket result state_vector\ncnot $3, $1;": "3 1",
}


@pytest.mark.parametrize(("text", "links"), PROGRAMS.items(), ids=range(len(PROGRAMS)))
def test_what_is_known_before_the_run_is_worked_out(text, links):
    expected = QuantumCircuit(4)
    for link in links.split(";"):
        expected.cx(*map(int, link.split()))
    assert distance(loads(HEAD + text), Operator(expected).data) < 1e-12


def principal_power(matrix, exponent):
    values, vectors = np.linalg.eig(matrix)
    phases = np.angle(values * np.exp(-1e-9j)) + 1e-9
    return vectors * np.exp(1j * exponent * phases) @ np.linalg.inv(vectors)


MODIFIERS = {
    "inv @": (0, lambda m: m.conj().T),
    "pow(-2) @": (0, lambda m: np.linalg.matrix_power(m, -2)),
    "pow(0.5) @ inv @": (0, lambda m: principal_power(m.conj().T, 0.5)),
    "inv @ pow(0.5) @": (0, lambda m: principal_power(m, 0.5).conj().T),
    "ctrl @": (1, lambda m: controlled_matrix(m, 1)),
    "inv @ negctrl @ pow(3) @ ctrl @": (2, lambda m: controlled_matrix(m @ m @ m, 2, 2).conj().T),
}
OWN = "gate inner a, b { ctrl @ ry(1) a, b; } gate own(x) a, b { gphase(x); inner b, a; t a; }"


@pytest.mark.parametrize("modifier", MODIFIERS)
def test_modifiers_keep_the_phase_of_every_gate(modifier, rng):
    controls, expected = MODIFIERS[modifier]
    own = QuantumCircuit(2, global_phase=0.4)
    own.cry(1, 1, 0), own.t(0)
    cases = [("own", [0.4], Operator(own).data), ("gphase", [4.0], np.exp([[4j]]))]
    for name, gate in get_standard_gate_name_mapping().items():
        if name in STANDARD and 0 < gate.num_qubits < 4:
            angles = rng.uniform(-7, 7, len(gate.params)).tolist()
            cases.append((name, angles, gate.base_class(*angles).to_matrix()))
    for name, angles, matrix in cases:
        width = len(matrix).bit_length() - 1 + controls
        circuit = loads(OWN + call(f"{modifier} {name}", angles, width))
        wanted = expected(matrix) if width else expected(matrix) * np.eye(2)
        assert distance(circuit, wanted) < 1e-9, name
        if name in ("own", "gphase", "cu", "sxdg", "u2"):
            flat = transpile(circuit, basis_gates=["u", "cx"], optimization_level=0)
            assert distance(flat, wanted) < 1e-7, name


def phase(angle):
    return np.exp(1j * angle)


C, S = np.cos(0.35), 1j * np.sin(0.35)
BRAKET = {  # with the first operand as the high bit
    ("cnot",): np.eye(4)[[0, 1, 3, 2]],
    ("vi",): np.array([[1 - 1j, 1 + 1j], [1 + 1j, 1 - 1j]]) / 2,
    ("cphaseshift01", 0.7): np.diag([1, phase(0.7), 1, 1]),
    ("xy", 0.7): [[1, 0, 0, 0], [0, C, S, 0], [0, S, C, 0], [0, 0, 0, 1]],
    ("yy", 0.7): [[C, 0, 0, S], [0, C, -S, 0], [0, -S, C, 0], [S, 0, 0, C]],
    ("pswap", 0.7): np.diag([1, phase(0.7), phase(0.7), 1])[[0, 2, 1, 3]],
    ("gpi", 0.7): [[0, phase(-0.7)], [phase(0.7), 0]],
    ("gpi2", 0.7): np.array([[1, -1j * phase(-0.7)], [-1j * phase(0.7), 1]]) / sqrt(2),
    ("ms", 0.2, 0.5, 0.7): C * np.eye(4)
    - S * np.fliplr(np.diag(phase(np.array([-0.7, 0.3, -0.3, 0.7])))),
}


@pytest.mark.parametrize(("gate", "matrix"), BRAKET.items(), ids=[key[0] for key in BRAKET])
def test_braket_gates_need_no_include(gate, matrix):
    circuit = loads("OPENQASM 3.0;" + call(gate[0], gate[1:], len(matrix) // 2))
    assert distance(circuit.reverse_bits(), matrix) < 1e-12


@pytest.mark.parametrize("seed", range(4))
def test_what_qiskit_writes_is_read_as_its_importer_reads_it(seed):
    text = qasm3.dumps(random_circuit(4, 6, seed=seed))
    assert distance(loads(text), Operator(qasm3.loads(text)).data) < 1e-12


def test_inputs_stay_unbound():
    text = "input float a; gate g(x) q { rz(x**2) q; } qubit[2] q; ctrl @ g(sin(a)/2) q[0], q[1];"
    expected = QuantumCircuit(2)
    expected.crz(sin(0.3) ** 2 / 4, 0, 1)
    flat = transpile(loads(text), basis_gates=["rz", "sx", "cx"], optimization_level=0)
    assert distance(flat.assign_parameters({"a": 0.3}), Operator(expected).data) < 1e-12
    circuit = QuantumCircuit(2)
    circuit.rzz(Parameter("a"), 0, 1)
    assert loads(qasm3.dumps(circuit)).count_ops() == {"rzz": 1}


MEASURED = {
    "if (c[0]) x q[2];": "101",
    "if (!c[0]) x q[2]; else { x q[1:2]; }": "111",
    "if (c[1] == 0 && c[0] != false) x q[2];": "101",
    "if (c == 1) { x q[1]; } else if (c > 1) { x q[2]; }": "011",
    "let a = c[0:1]; if (a == 1) x q[2]; if (a == 2) x q[1];": "101",
    "while (c[0]) { reset q[0]; x q[2]; c[0] = measure q[0]; }": "100",
    "for int i in [0:4] { x q[1]; measure q[1] -> c[1]; if (c[1]) break; x q[2]; }": "011",
    "for int i in [1:2] { if (c[0]) { x q[i]; } }": "111",
    "box { x q[1]; } delay[10ns] q; barrier;": "011",
}


@pytest.mark.parametrize(("text", "outcome"), MEASURED.items(), ids=range(len(MEASURED)))
def test_what_depends_on_a_measurement_is_kept(text, outcome):
    circuit = loads(f"qubit[3] q; bit[3] c; x q[0]; c = measure q; {text} c = measure q;")
    if "box" in text:
        assert circuit.count_ops().items() >= {"box": 1, "delay": 3, "barrier": 1}.items()
    else:
        assert AerSimulator().run(circuit, shots=2).result().get_counts() == {outcome: 2}


def test_a_loop_too_long_to_unroll_stays_a_loop():
    (step,) = loads("qubit q; for int i in [1:10**9] { rz(i) q; }")
    assert (step.name, len(step.params[0])) == ("for_loop", 10**9)


REFUSED = {
    "defcal x $0 { }": "pulse calibration is not supported",
    "stretch s;": "stretch is not supported",
    "@reversible\rx q;": "an annotation is not supported",
    "input int n;": "an input of type int is not supported",
    "#pragma braket noise bit_flip(0.1) q[0]": "pragma braket noise is not supported",
    "#pragma braket unitary([[1, 1], [1, 0]]) q[0]": "not unitary",
    "#pragma braket unitary([[0, 1], [1, 0]]) q[0], q[1]": "4 rows",
    "int n = 0; if (c[0]) n = 1;": "an assignment that depends on a measurement",
    "rz(c[0] * pi) q;": "an angle that depends on measured bits",
    "for int i in [0:1] { x q[i]; if (c[0]) break; }": "an index that is known only at run time",
    "x q[2];": "index 2 is out of range",
    "x q[0:2];": "index 2 is out of range",
    "cx q[0], q[0];": "named twice",
    "cx q, q;": "named twice",
    "cx q[0];": "takes 2 qubits, not 1",
    "rz q;": "takes 1 angle, not 0",
    "x c;": "expected qubits",
    "nope q;": "gate nope is not defined",
    "rz(1/0) q;": "by zero",
    "rz(1e999) q;": "finite",
    "x q": "expected ';'",
    "x $0;": "cannot be mixed",
    "qubit q;": "already declared",
    "gate g a { x q[0]; } g q;": "not its own",
    "gate g a { reset a; } g q;": "cannot be used in a gate",
    "gate g a { g a; } g q;": "gate g is not defined",
    "def f() { f(); } f();": "nested",
    "qubit[10**6] r;": "limit of 100000 bits",
    "rz(9**9**9) q;": "limit of 4096 bits",
    "x q[-3:1];": "index -3 is out of range",
    "rz(~5) q;": "no width",
    "uint n = -1;": "negative value",
    "int[4] n = 7; n = n * n;": "overflow of int",
    "angle a = 1.0; rz(a * 0.5) q;": "must be an integer",
    'bit[3] b = "01";': "width of bit",
    "if (c + 1 == 2) x q;": "no cast to an integer",
    "rz(sqrt(-1)) q;": "complex",
    "rz(2.0 ^ 2) q;": "a power is written",
    "float a = 1; gate g r { rz(a) r; } g q;": "not a constant",
    "gate g r { rz(a) r; } const float a = 1; g q;": "a is not declared",
    "def f() { break; } for int i in [0:1] f();": "outside any loop",
    "def f(qubit[3] r) { } f(q);": "2 qubits are passed",
    "def f(bit b, qubit r) { b = measure r; } f(c[0], q[0]);": "measuring into b",
    "bool b = c[0]; c = measure q; if (b) x q;": "may have changed",
    "bool b = c[0]; while (b) c = measure q;": "may have changed",
    "for int i in [0:3] { rz(i/2) q; if (c[0]) break; }": "integer that is known only at run",
    "for int i in [0:3] box { break; }": "break out of a box",
    "array[int, 3] a = {1, 2};": "3 elements",
    "array[int, 1, 2] a = {{1, 2}}; rz(a[0:0, 0]) q;": "last dimension",
    "bit[11] w; if (popcount(w) == 2) x q;": "limit of 10 measured bits",
    "qubit if;": "keyword",
    "gate g0(x) a { rz(x) a; }"
    + "".join(f"gate g{i + 1}(x) a {{ g{i}(x/3) a; g{i}(x+1) a; }}" for i in range(40))
    + "g40(1) q;": "unrolls",
    "pow(10**9) @ h q;": "unrolls",
    "for int i in [0:10**9] x q[i % 2];": "unrolls",
}


@pytest.mark.parametrize(("text", "cause"), REFUSED.items(), ids=range(len(REFUSED)))
def test_a_refusal_names_the_cause_and_the_line(text, cause):
    with pytest.raises(ValueError, match=f"line 4: .*{cause}"):
        loads(f"{HEAD}qubit[2] q; bit[2] c;\n{text}\n\n")


@pytest.mark.parametrize("name", ["swap", "ecr", "rzz", "permutation", "if_else", "store"])
@pytest.mark.parametrize(("head", "read"), [(HEAD, loads), (HEAD2, version2.loads)])
def test_a_gate_is_what_its_file_defines_whatever_its_name(name, head, read):
    circuit = read(f"{head}gate {name} a, b {{ cx a, b; h b; }} qreg q[2]; {name} q[0], q[1];")
    expected = QuantumCircuit(2)
    expected.cx(0, 1), expected.h(1)
    assert Operator.from_circuit(transpile(circuit, basis_gates=["cx", "u"])).equiv(expected)


def test_a_standard_gate_that_a_file_defines_stays_standard():
    circuit = QuantumCircuit(2)
    circuit.ecr(0, 1), circuit.rzx(0.3, 1, 0)
    assert version2.loads(qasm2.dumps(circuit)) == circuit


def test_brakets_unitary_pragma():
    rows = "[0, 1.0im, 0, 0], [0, 0, 1.0, 0], [0.6, 0, 0, 0.8im], [0.8im, 0, 0, 0.6 + 0im]"
    circuit = loads(f"qubit[2] q;\n#pragma braket unitary([{rows}]) q[0], q[1] \n")
    matrix = [[0, 1j, 0, 0], [0, 0, 1, 0], [0.6, 0, 0, 0.8j], [0.8j, 0, 0, 0.6]]
    assert distance(circuit.reverse_bits(), matrix) < 1e-12


def test_pytkets_dialect():
    text = 'OPENQASM 2.0; include "hqslib1.inc"; qreg q[2]; U1q(1/2*pi, 0.3) q[1]; ZZ q[0], q[1];'
    expected = QuantumCircuit(2)
    expected.r(pi / 2, 0.3, 1), expected.rzz(pi / 2, 0, 1)
    found = parse_circuit(Path("in"), text.encode())
    assert (found.circuit, found.format) == (expected, "qasm2")


def test_a_barrier_on_everything_covers_physical_qubits_that_come_later():
    assert len(loads("h $0; barrier; h $2;")[1].qubits) == 3


def test_a_loop_that_is_read_again_declares_its_bits_once():
    circuit = loads("qubit q; for int i in [0:5] { bit b = measure q; if (b) break; } bit b;")
    assert [register.name for register in circuit.cregs][1:] == ["b"]


def test_what_the_circuit_does_not_show_is_noted():
    text = 'qubit q;\nfor int i in [0:9] rz(1/2) q;\noutput int n;\nbit[2] b = "01";\npragma  mine'
    assert [note[:22] for note in read_program(text).notes] == [
        "line 2: 1/2 is 0, as b",
        "line 3: n is worked ou",
        "line 4: b is worked ou",
        "line 5: a pragma is le",
    ]


TOO_LARGE = {
    "for int i in [1:3999] { for int j in [0:i-1] { cp(0.1) q[i], q[j]; } }": "unrolls",
    f"gate g(a) r {{ {'rz(a) r;' * 5000} }}"
    + "".join(f"g({i}) q[0];" for i in range(1001)): "unrolls",
    "while (true) { }": "more work",
    "int i = 0; while (i < 10**9) { x q[0]; i += 1; }": "more work",
    "def f(int n) { if (n > 0) { f(n - 1); f(n - 1); } } f(40);": "more work",
    "for int i in [0:3999] for int j in [0:3999] if (i > j) cx q[i], q[j];": "more work",
    "input float a; float b = a; while (true) b = b * b + sin(b);": "expression in the inputs",
    "while (true) { let a = q[1:]; }": "more work",
}


@pytest.mark.parametrize(("text", "cause"), TOO_LARGE.items(), ids=range(len(TOO_LARGE)))
def test_too_large_a_program_is_refused_before_it_is_unrolled(text, cause, monkeypatch):
    monkeypatch.setattr(recorder, "MAX_REREAD_TOKENS", 20_000 if "work" in cause else 200_000)
    with pytest.raises(ValueError, match=f"line 1: .*{cause}"):
        loads(f"qubit[4000] q; {text}")


def test_loops_of_gate_calls_do_not_draw_on_the_budget_of_tokens(monkeypatch):
    monkeypatch.setattr(recorder, "MAX_REREAD_TOKENS", 5000)
    circuit = loads("qubit[60] q; for int i in [1:59] for int j in [0:i-1] cp(i-j) q[i], q[j];")
    found = [(*map(circuit.qubits.index, step.qubits), *step.params) for step in circuit]
    assert found == [(i, j, i - j) for i in range(60) for j in range(i)]

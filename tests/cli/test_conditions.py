"""Conditions on measured bits, as they are read and as they are written, for every outcome."""

from itertools import product
from random import Random

import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3
from qiskit.circuit.classical import expr, types

from qiskit_rucg.cli.openqasm import export2, export3
from qiskit_rucg.cli.openqasm.declarations import QasmDeclarations
from qiskit_rucg.cli.openqasm.operators import PRECEDENCE
from qiskit_rucg.cli.openqasm.program import loads, read_program
from qiskit_rucg.cli.openqasm.refusals import QasmError

from .programs import path

START = "qubit[3] q; bit[3] c; c = measure q; "


def signed(c):
    return c - 8 * (c > 3)


CONDITIONS = {
    "int(c) == 5": lambda c: c == 5,
    "int[3](c) == -3": lambda c: c == 5,
    "int[3](c) < 2": lambda c: signed(c) < 2,
    "-2 <= int[3](c)": lambda c: signed(c) >= -2,
    "int[8](c) > 4": lambda c: c > 4,
    "uint[8](int[3](c)) == 255": lambda c: c == 7,
    "uint[2](c) == 1": lambda c: c % 4 == 1,
    "int[2](c[1:2]) <= 0": lambda c: c >> 1 != 1,
    "uint(c[{2, 0}]) >= 2": lambda c: c & 1,
    "bool(c)": lambda c: c != 0,
    "!bool(c[0:1])": lambda c: c % 4 == 0,
    "int(c[0]) == 1": lambda c: c & 1,
    'c != "101"': lambda c: c != 5,
    "~c == 1": lambda c: c == 6,
    "(~c)[1]": lambda c: not c & 2,
    "c << 1 == 2": lambda c: c % 4 == 1,
    "(c & 5) == 4": lambda c: c & 5 == 4,
    "c[0] ^ c[1] ^ c[2]": lambda c: c.bit_count() % 2,
    "c[0] == c[1] || ~c[2]": lambda c: c % 4 in (0, 3) or c < 4,
    "c[0] + c[1] + c[2] >= 2": lambda c: c.bit_count() >= 2,
    "popcount(c) == 1 && c != 2": lambda c: c in (1, 4),
    "int(c) % 3 == 1": lambda c: c % 3 == 1,
    "c == 9": lambda c: False,
    "c[0] < 2": lambda c: True,
}


def gates_run(circuit):
    """Return, for each value of three measured bits, the names of the gates that follow."""
    rows = (bits[::-1] for bits in product((0, 1), repeat=3))
    return ["".join(step.name for step in path(circuit, row).data[3:]) for row in rows]


def through_version_3(circuit):
    return qasm3.loads(export3.dumps(circuit, QasmDeclarations(), []))


@pytest.mark.parametrize(("text", "rule"), CONDITIONS.items(), ids=CONDITIONS)
def test_a_condition_is_read_and_written(text, rule):
    circuit = loads(START + f"if ({text}) {{ x q[0]; y q[1]; }} else z q[0];")
    expected = ["xy" if rule(c) else "z" for c in range(8)]
    assert gates_run(circuit) == expected
    assert gates_run(through_version_3(circuit)) == expected
    assert gates_run(qasm2.loads(export2.dumps(circuit, []))) == expected


def test_a_condition_that_no_outcome_changes_is_noted():
    notes = read_program(START + "\nif (int[3](c) == 7) x q;").notes
    assert notes == ["line 2: the condition is false whatever is measured"]


def test_a_wide_register_is_compared_without_a_table():
    circuit = loads("qubit[40] q; bit[40] c; c = measure q; if (int[40](c) < -3) x q[0];")
    for read in (circuit, through_version_3(circuit)):
        values = (-(2**39), -4, -3, -1, 0, 2**39 - 1)
        runs = [len(path(read, [v >> i & 1 for i in range(40)])) - 40 for v in values]
        assert runs == [1, 1, 0, 0, 0, 0]


def measured_circuit():
    circuit = QuantumCircuit(QuantumRegister(3, "q"), c := ClassicalRegister(3, "c"))
    circuit.measure(range(3), range(3))
    return circuit, c


def test_qiskits_switch():
    circuit, c = measured_circuit()
    with circuit.switch(c) as case:
        with case(1, 6):
            circuit.x(0)
        with case(2):
            circuit.y(0)
        with case(case.DEFAULT):
            circuit.z(0)
    assert gates_run(loads(qasm3.dumps(circuit))) == list("zxyzzzxz")
    assert gates_run(through_version_3(circuit)) == list("zxyzzzxz")


def test_qiskits_expressions_are_written():
    circuit, c = measured_circuit()
    tests = {
        "x": expr.greater(expr.add(c, 3), 5),
        "y": expr.index(expr.bit_not(c), 1),
        "z": expr.cast(expr.shift_left(c, 2), types.Bool()),
    }
    for name, test in tests.items():
        with circuit.if_test(test):
            getattr(circuit, name)(0)
    assert gates_run(through_version_3(circuit)) == ["y", "yz", "", "xz", "xy", "yz", "", "z"]


def test_bits_are_passed_to_a_subroutine_and_copied():
    text = "def f(bit[2] b, qubit r) { if (b == 2) x r; } f(c[0:1], q[0]);"
    text += "bool k = c[2]; if (k) y q[0];"
    assert gates_run(loads(START + text)) == ["", "", "x", "", "y", "y", "xy", "y"]


def test_version_2_refuses_a_branch_that_changes_its_own_condition():
    with pytest.raises(QasmError, match="own condition"):
        export2.dumps(loads(START + "if (c == 1) { c[0] = measure q[1]; x q[0]; }"), [])


def expression(random, depth):
    if not depth:
        return random.choice(
            ["c", "c", "c[0]", "c[2]", "c[1:2]", "0", "1", "3", "-2", "true", '"10"']
        )
    a, b = expression(random, depth - 1), expression(random, random.randrange(depth))
    if random.random() < 0.4:
        unary = "! ~ - bool int uint int[1] int[2] int[3] int[5] uint[2] uint[3] popcount"
        return f"{random.choice(unary.split())}({a})"
    return f"({a}) {random.choice(list(PRECEDENCE))} ({b})"


def test_measured_bits_behave_as_known_ones(seed=0, count=300):
    random, compared = Random(seed), 0
    for _ in range(count):
        test = f"if ({expression(random, random.randint(1, 3))}) x q[0];"
        try:
            circuit = loads(START + test)
            known = [loads(f'qubit[3] q; const bit[3] c = "{c:03b}"; {test}') for c in range(8)]
        except QasmError:
            continue
        assert gates_run(circuit) == ["x" * len(each) for each in known], test
        compared += 1
    assert compared > count / 2

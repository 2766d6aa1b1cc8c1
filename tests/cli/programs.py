"""Random OpenQASM 3 programs, and what a circuit with control flow does, as one matrix."""

import re
from random import Random

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CASE_DEFAULT, Clbit
from qiskit.circuit.classical import expr
from qiskit.quantum_info import Operator

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
GATES = {"h": (0, 1), "t": (0, 1), "sx": (0, 1), "y": (0, 1), "rz": (1, 1), "ry": (1, 1)}
GATES |= {"p": (1, 1), "U": (3, 1), "cx": (0, 2), "crx": (1, 2), "swap": (0, 2), "ccx": (0, 3)}
QUBITS, BITS = ("q[0]", "q[1]", "q[-1]", "lone"), ("c[0]", "c[1]", "flag")
_VOCABULARY = """
    if else for while in break continue return gate def let const box switch case default measure
    reset barrier delay ctrl negctrl inv pow gphase int uint bit bool float angle duration array
    qubit input output sizeof popcount rotl sin mod true pi q c flag lone a own $1 0 1 2 64 0.5
    1e308 99999999999999999999 10ns "01" ( ) [ ] { } , ; : @ = += -> ++ + - * / % ** << >> & |
    ^ ~ ! && || == != < >= #pragma
"""
WORDS = _VOCABULARY.split()


def program(random: Random) -> str:
    """Return a program in the part of the language that ``qasm3.loads`` reads rightly."""
    gates, pick = dict(GATES), random.choice

    def angle(names, depth=2):
        if not depth or random.random() < 0.4:
            return pick([*names, "pi", "τ", f"{random.uniform(0, 3):.3f}", "2.5e-1"])
        a, b = angle(names, depth - 1), angle(names, depth - 1)
        return pick([f"{a} + {b}", f"{a} - ({b})", f"-({a})", f"{a} * 3", f"({a}) / 1.5"])

    def call(qubits, names):
        name = pick([name for name in gates if gates[name][1] <= len(qubits)])
        count, width = gates[name]
        modifier = pick(["", "", "", "inv @ ", "ctrl @ ", "negctrl @ ", "pow(2) @ ", "pow(-3) @ "])
        if "ctrl" in modifier and width < len(qubits) and name != "own":
            width += 1
        elif "ctrl" in modifier or (names and "pow" in modifier):
            modifier = ""
        angles = f"({', '.join(angle(names) for _ in range(count))})" * bool(count)
        return f"{modifier}{name}{angles} {', '.join(random.sample(qubits, width))};"

    def block(names, depth, in_loop):
        return (
            f"{{ {' '.join(statement(names, depth - 1, in_loop) for _ in range(pick([1, 2])))} }}"
        )

    def statement(names, depth, in_loop=False):
        test = pick([pick(BITS), f"!{pick(BITS)}", f"c == {random.randrange(4)}", "flag != true"])
        match random.randrange(14 if depth else 10):
            case 0:
                return f"{pick(BITS)} = measure {pick(QUBITS)};"
            case 1:
                return pick(
                    ["c = measure q[0:1];", "measure ends -> c;", "reset q[1];", "barrier q;"]
                )
            case 2:
                return pick(["h q;", "cx lone, ends;", "sx q[2:-1:1];", "cz q[{1, 0}], lone;"])
            case 3 if in_loop:
                return f"if ({test}) {pick(['break', 'continue'])};"
            case 4 if depth == 2:
                return f"gphase({angle(names)});"
            case 10 | 11:
                other = pick(["", f" else {block(names, depth, in_loop)}"])
                return f"if ({test}) {block(names, depth, in_loop)}{other}"
            case 12:
                items, index = pick(["[0:2]", "[1:2:4]", "[3:-1:2]", "{2, 5}"]), f"i{depth}"
                body = block(names, depth, True)[:-1] + f"rz({index} * 0.3) lone; }}"
                return f"for int {index} in {items} {body}"
            case 13:
                return (
                    f"while (flag) {{ flag = measure lone; {statement(names, depth - 1, True)} }}"
                )
        return call(QUBITS, pick([names, []]))

    declared = ["qubit[3] q;", "qubit lone;", "bit[2] c;", "bit flag;", "input float a;"]
    random.shuffle(declared)
    own = f"gate own(b, d) u, v {{ rx(b) u; rz(d) v; {call(['u', 'v'], ['b'])} }}"
    gates["own"] = (2, 2)
    body = [statement(["a"], 2) for _ in range(random.randrange(3, 8))]
    start = ["let ends = q[{2, 0}];", "c = measure ends;", "flag = measure lone;"]
    return HEAD + "\n".join([*declared, own, *start, *body])


def mutated(text: str, random: Random) -> str:
    """Return the text with a few of its tokens dropped, repeated or replaced."""
    tokens = re.findall(r'"[^"]*"|[$#]?[\w.]+(?:(?<=e)-\d+)?|\n|[-+*<>&|!=]{2}|\S', text)
    for _ in range(random.randint(1, 3)):
        at = random.randint(0, len(tokens))
        word, here = random.choice(WORDS), tokens[at : at + 1]
        tokens[at : at + 1] = random.choice([[], [word], [word, *here], here * 2])
    return " ".join(tokens)


def holds(condition, bits) -> int:
    """Evaluate a condition of a circuit, given the value of each bit."""
    if isinstance(condition, tuple):
        return holds(expr.lift(condition[0]), bits) == condition[1]
    if isinstance(condition, expr.Value):
        return condition.value
    if isinstance(condition, expr.Var):
        held = [condition.var] if isinstance(condition.var, Clbit) else condition.var
        return sum(bits[bit] << i for i, bit in enumerate(held))
    if isinstance(condition, expr.Unary):
        return not holds(condition.operand, bits)
    a, b = holds(condition.left, bits), holds(condition.right, bits)
    rules = {"LOGIC_AND": a and b, "LOGIC_OR": a or b, "BIT_XOR": a ^ b, "EQUAL": a == b}
    return (rules | {"LESS": a < b})[condition.op.name]


def path(circuit: QuantumCircuit, outcomes) -> QuantumCircuit:
    """Return the gates that run for these outcomes, with a rotation for each measurement."""
    flat, bits, outcomes = (
        QuantumCircuit(circuit.qubits),
        dict.fromkeys(circuit.clbits, 0),
        iter(outcomes),
    )

    def run(block, outer):
        wires = dict(zip([*block.qubits, *block.clbits], outer, strict=True))
        flat.global_phase += block.global_phase
        for step in block.data:
            op, inner = step.operation, [wires[bit] for bit in (*step.qubits, *step.clbits)]
            if step.name in ("break_loop", "continue_loop"):
                return step.name
            if step.name == "measure":
                bits[inner[1]] = next(outcomes, 0)
                flat.rx(0.1 + circuit.find_bit(inner[1]).index, inner[0])
            elif step.name in ("reset", "delay"):
                flat.ry(0.2, inner[0])
            elif step.name in ("for_loop", "while_loop"):
                for body in rounds(op):
                    if run(body, inner) == "break_loop":
                        break
            elif step.is_control_flow():
                if (body := chosen(op)) is not None and (jump := run(body, inner)):
                    return jump
            elif step.name != "barrier":
                flat.append(op, inner)

    def rounds(op):
        if op.name == "for_loop":
            items, index, body = op.params
            yield from (
                body.assign_parameters({index: i}, strict=False) if index else body for i in items
            )
        while op.name == "while_loop" and holds(op.condition, bits):
            yield op.blocks[0]

    def chosen(op):
        if op.name == "switch_case":
            cases = op.cases()
            return cases.get(holds(expr.lift(op.target), bits), cases.get(CASE_DEFAULT))
        return (*op.blocks, None)[op.name == "if_else" and not holds(op.condition, bits)]

    run(circuit, [*circuit.qubits, *circuit.clbits])
    return flat


def difference(first: QuantumCircuit, second: QuantumCircuit, random: Random) -> float:
    """Return how far apart two circuits are, phase included, for random outcomes and inputs."""
    outcomes, value = [random.getrandbits(1) for _ in range(30)], random.uniform(-4, 4)
    paths = (path(circuit, outcomes) for circuit in (first, second))
    a, b = (Operator(p.assign_parameters([value] * p.num_parameters)).data for p in paths)
    return np.abs(a - b).max()

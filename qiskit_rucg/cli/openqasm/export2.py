"""A compiled circuit as OpenQASM 2, put into the form that Qiskit's exporter takes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from qiskit import qasm2
from qiskit.circuit import (
    Bit,
    CircuitInstruction,
    ClassicalRegister,
    Clbit,
    IfElseOp,
    QuantumCircuit,
    QuantumRegister,
)
from qiskit.exceptions import QiskitError

from .decisions import DecisionNode, condition_of, decision_tree
from .gates import STANDARD
from .names import QasmNames, partition
from .refusals import QasmError

MAX_LISTED_BITS = 4
"""A condition on a register this narrow may be written as one ``if`` for each of its values."""
_RESERVED = {
    *STANDARD,
    *(gate.name for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS),
    *("barrier", "creg", "gate", "if", "include", "measure", "opaque", "qreg", "reset", "pi"),
    *("sin", "cos", "tan", "exp", "ln", "sqrt", "asin", "acos", "atan"),
}


def dumps(circuit: QuantumCircuit, notes: list[str]) -> str:
    """Return the text, and add to ``notes``; or raise a ``QasmError``."""
    wanted = (register.name for register in (*circuit.qregs, *circuit.cregs))
    names = QasmNames(wanted, _RESERVED, "a-z", "reg_", notes)
    plain = QuantumCircuit()
    for kind, stem, bits, registers in (
        (QuantumRegister, "q", circuit.qubits, circuit.qregs),
        (ClassicalRegister, "c", circuit.clbits, circuit.cregs),
    ):
        parts = list(partition(bits, registers))
        if parts and all(register is None for register, _ in parts):
            parts = [(None, list(bits))]
        for register, stretch in parts:
            name = names.fresh(stem) if register is None else names.own(register.name)
            plain.add_register(kind(len(stretch), name))
    moved = dict(
        zip([*circuit.qubits, *circuit.clbits], [*plain.qubits, *plain.clbits], strict=True)
    )
    for instruction in circuit.data:
        if instruction.name == "if_else":
            for conditional in _conditionals(instruction, moved, plain):
                plain.append(conditional)
        elif instruction.is_control_flow():
            raise QasmError(f"it has no {instruction.name.replace('_', ' ')}")
        elif instruction.is_parameterized():
            raise QasmError("it has no unbound parameters")
        else:
            plain.append(_moved(instruction, moved), copy=False)
    try:
        text = qasm2.dumps(plain).rstrip()
    except QiskitError as error:
        raise QasmError(error.message) from None
    return text + f"\n// global phase: {circuit.global_phase}" * (circuit.global_phase != 0)


def _moved(instruction: CircuitInstruction, moved: Mapping[Bit, Bit]) -> CircuitInstruction:
    qubits, clbits = ([moved[b] for b in bits] for bits in (instruction.qubits, instruction.clbits))
    return instruction.replace(qubits=qubits, clbits=clbits)


def _conditionals(
    branch: CircuitInstruction, moved: Mapping[Bit, Bit], plain: QuantumCircuit
) -> Iterator[CircuitInstruction]:
    """Yield an ``if`` for each instruction in a branch, since OpenQASM 2 has no blocks."""
    op, outer = branch.operation, [moved[bit] for bit in (*branch.qubits, *branch.clbits)]
    register, cases = _cases(op, moved, plain)
    steps = [
        (value, _moved(step, dict(zip([*block.qubits, *block.clbits], outer, strict=True))))
        for value, case in cases.items()
        for block in op.blocks[case : case + 1]
        for step in block.data
    ]
    if any(set(step.clbits) & set(register) for _, step in steps[:-1]):
        raise QasmError("it has no branch that goes on after measuring into its own condition")
    for value, step in steps:
        if step.is_control_flow():
            raise QasmError("it has no nested control flow")
        body = QuantumCircuit(list(step.qubits), [b for b in step.clbits if b not in register])
        body.add_register(register)
        body.append(step)
        yield CircuitInstruction(IfElseOp((register, value), body), body.qubits, body.clbits)


def _cases(
    op: IfElseOp, moved: Mapping[Bit, Bit], plain: QuantumCircuit
) -> tuple[ClassicalRegister, dict[int, int]]:
    """Return the register that a branch tests, and the block to run for each value of it."""
    target, value = op.condition if isinstance(op.condition, tuple) else ([], 0)
    tested = [moved[bit] for bit in ([target] if isinstance(target, Clbit) else target)]
    if tested and len(op.blocks) == 1:
        register = plain.find_bit(tested[0]).registers[0][0]
        if list(register) == tested:
            return register, {int(value): 0}
    tree = decision_tree([condition_of(op.condition)], ())
    registers = {plain.find_bit(moved[bit]).registers[0][0] for bit in _tested(tree)}
    if len(registers) != 1 or len(register := registers.pop()) > MAX_LISTED_BITS:
        raise QasmError("its conditions can only compare one whole register with a number")
    cases = {}
    for value in range(1 << len(register)):
        node = tree
        while isinstance(node, DecisionNode):
            node = node.yes if value >> register.index(moved[node.test.target]) & 1 else node.no
        cases[value] = node
    return register, cases


def _tested(tree: DecisionNode | int) -> set[Clbit]:
    return (
        set()
        if isinstance(tree, int)
        else {tree.test.target, *_tested(tree.yes), *_tested(tree.no)}
    )

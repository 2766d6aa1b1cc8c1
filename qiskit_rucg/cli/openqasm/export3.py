"""A compiled circuit as OpenQASM 3 that ``qasm3.loads`` reads, with its names, order and phase."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce
from typing import Any

from qiskit.circuit import (
    CASE_DEFAULT,
    Bit,
    CircuitInstruction,
    Clbit,
    Gate,
    Parameter,
    QuantumCircuit,
    Register,
)
from qiskit.circuit.classical import expr

from ...ir.gates import LOOP_EXITS
from ..limits import MAX_GATES
from .angles import angle_terms, angle_text
from .decisions import DecisionNode, MeasuredTest, condition_of, decision_tree
from .declarations import QasmDeclarations
from .gates import STANDARD
from .names import QasmNames, partition
from .operators import CONSTANTS
from .refusals import QasmError
from .tokens import KEYWORDS

_STDGATES = {
    *("p", "x", "y", "z", "h", "s", "sdg", "t", "tdg", "sx", "rx", "ry", "rz", "cx", "cy", "cz"),
    *("cp", "crx", "cry", "crz", "ch", "swap", "ccx", "cswap", "cu", "id", "u1", "u2", "u3"),
}
_RESERVED = {*_STDGATES, "U", "CX", "phase", "cphase", "sizeof", *KEYWORDS, *CONSTANTS}
_LETTERS = "a-zA-Z_À-ÖØ-öø-ÿΑ-ΡΣ-Ωα-ωА-я"


def dumps(circuit: QuantumCircuit, declarations: QasmDeclarations, notes: list[str]) -> str:
    """Return the text, and add to ``notes``; or raise a ``QasmError``."""
    if circuit.num_vars or circuit.num_stretches:
        raise QasmError("qasm3.loads could not read its classical variables")
    try:
        return _ProgramWriter(circuit, declarations, notes).text()
    except RecursionError:
        raise QasmError("it is nested too deeply") from None


class _ProgramWriter:
    def __init__(
        self, circuit: QuantumCircuit, declarations: QasmDeclarations, notes: list[str]
    ) -> None:
        self._circuit, self._declarations = circuit, declarations
        self._inputs = dict.fromkeys([*declarations.inputs, *(p.name for p in circuit.parameters)])
        wanted = [*self._inputs, *(r.name for r in (*circuit.qregs, *circuit.cregs))]
        self._names = QasmNames(wanted, _RESERVED, _LETTERS, "_", notes)
        self._bits: dict[Bit, str] = {}
        self._registers: dict[Register, str] = {}
        self._symbols: dict[Parameter, str] = {}
        self._gates = {name: name for name in _STDGATES} | {"u": "U", "global_phase": "gphase"}
        self._definitions: list[str] = []

    def text(self) -> str:
        circuit = self._circuit
        inputs = {name: self._names.own(name) for name in self._inputs}
        self._symbols = {symbol: inputs[symbol.name] for symbol in circuit.parameters}
        declared = list(self._declared("bit", circuit.clbits, circuit.cregs))
        if self._declarations.is_physical or circuit.layout is not None:
            self._bits |= {qubit: f"${i}" for i, qubit in enumerate(circuit.qubits)}
        else:
            declared += self._declared("qubit", circuit.qubits, circuit.qregs)
        body = list(self._body(circuit, self._bits))
        heading = ["OPENQASM 3.0;", 'include "stdgates.inc";']
        heading += [f"input float[64] {name};" for name in inputs.values()]
        return "\n".join([*heading, *self._definitions, *declared, *body])

    def _declared(
        self, kind: str, bits: Sequence[Bit], registers: Iterable[Register]
    ) -> Iterator[str]:
        for register, stretch in partition(bits, registers):
            own = None if register is None else register.name
            name = self._names.fresh(f"_{kind}") if own is None else self._names.own(own)
            if own is None or own in self._declarations.lone:
                self._bits[stretch[0]] = name
                yield f"{kind} {name};"
            else:
                self._registers[register] = name
                self._bits |= {bit: f"{name}[{i}]" for i, bit in enumerate(stretch)}
                yield f"{kind}[{len(stretch)}] {name};"

    def _body(self, circuit: QuantumCircuit, bits: Mapping[Bit, str]) -> Iterator[str]:
        for instruction in circuit.data:
            operands = [bits[bit] for bit in (*instruction.qubits, *instruction.clbits)]
            if instruction.is_control_flow() and instruction.name not in LOOP_EXITS:
                yield from self._control_flow(instruction.operation, operands, bits)
            elif operands or instruction.name != "barrier":
                yield self._statement(instruction, operands)
        if circuit.global_phase != 0:
            yield from (f"gphase({a});" for a in angle_terms(circuit.global_phase, self._symbols))

    def _statement(self, instruction: CircuitInstruction, operands: list[str]) -> str:
        name, listed = instruction.name, ", ".join(operands)
        if name == "measure":
            return f"{operands[1]} = measure {operands[0]};"
        if name in ("reset", "barrier"):
            return f"{name} {listed};"
        if name in ("break_loop", "continue_loop"):
            return f"{name.removesuffix('_loop')};"
        if name == "delay":
            return f"delay[{_duration(instruction.operation)}] {listed};"
        if name not in self._gates:
            self._define(instruction.operation)
        angles = ", ".join(angle_text(angle, self._symbols) for angle in instruction.params)
        return f"{self._gates[name]}{f'({angles})' * bool(angles)} {listed}".rstrip() + ";"

    def _define(self, gate: Any) -> None:
        """Define a standard gate. The importer binds its parameters in the order of their names."""
        if not isinstance(gate, Gate) or gate.name not in STANDARD:
            raise QasmError(f"{gate.name} is not a standard gate")
        params = [Parameter(f"_gate_p_{i}") for i in range(len(gate.params))]
        self._symbols |= {symbol: symbol.name for symbol in params}
        body = STANDARD[gate.name].build(*params).definition
        wires = {qubit: f"_gate_q_{i}" for i, qubit in enumerate(body.qubits)}
        lines = list(self._body(body, wires))
        self._gates[gate.name] = name = self._names.fresh(gate.name)
        listed = f"({', '.join(map(str, params))})" * bool(params)
        self._definitions += _braced(f"gate {name}{listed} {', '.join(wires.values())}", lines)

    def _control_flow(self, op: Any, operands: list[str], bits: Mapping[Bit, str]) -> list[str]:
        if op.name == "for_loop":
            items, symbol, _ = op.params
            index = self._names.fresh("_" if symbol is None else symbol.name)
            if isinstance(symbol, Parameter):
                self._symbols[symbol] = index
            elif symbol is not None:
                raise QasmError("qasm3.loads could not read the variable of its loop")
        if any(block.num_vars or block.num_stretches for block in op.blocks):
            raise QasmError("qasm3.loads could not read its classical variables")
        bodies = [
            list(
                self._body(block, dict(zip([*block.qubits, *block.clbits], operands, strict=True)))
            )
            for block in op.blocks
        ]
        if op.name == "for_loop":
            return _braced(f"for int {index} in {_items(items)}", bodies[0])
        if op.name == "box":
            if op.annotations:
                raise QasmError("qasm3.loads could not read the annotations of its box")
            return _braced("box" if op.duration is None else f"box[{_duration(op)}]", bodies[0])
        if op.name == "switch_case":
            cases = [_matching(op.target, labels) for labels, _ in op.cases_specifier()]
        else:
            cases = [condition_of(op.condition)]
        tree = decision_tree(cases, self._registers)
        if op.name != "while_loop":
            return self._branches(tree, [*bodies, []], bits)
        if isinstance(tree, DecisionNode) and {tree.yes, tree.no} == {0, 1}:
            test = self._test(tree.test, bits, is_negated=tree.no == 0)
            if test is not None:
                return _braced(f"while ({test})", bodies[0])
        raise QasmError("qasm3.loads reads a while only on one bit, or on one value of a register")

    def _branches(
        self, tree: DecisionNode | int, bodies: list[list[str]], bits: Mapping[Bit, str]
    ) -> list[str]:
        if isinstance(tree, int):
            return bodies[tree]
        yes, no = (self._branches(side, bodies, bits) for side in (tree.yes, tree.no))
        if len(yes) + len(no) > MAX_GATES:
            raise QasmError(f"its conditions unfold to more than {MAX_GATES} lines")
        if not yes and (negated := self._test(tree.test, bits, is_negated=True)):
            return _braced(f"if ({negated})", no)
        lines = _braced(f"if ({self._test(tree.test, bits)})", yes)
        return [*lines[:-1], *_braced("} else", no)] if no else lines

    def _test(
        self, test: MeasuredTest, bits: Mapping[Bit, str], is_negated: bool = False
    ) -> str | None:
        """Return a test's text, if the importer reads it."""
        target, value = test
        if isinstance(target, Clbit):
            return "!" * is_negated + bits[target]
        if is_negated and len(target) > 1:
            return None
        return f"{self._registers[target]} == {value ^ is_negated}"


def _braced(heading: str, lines: Iterable[str]) -> list[str]:
    return [f"{heading} {{", *(f"  {line}" for line in lines), "}"]


def _matching(target: Any, labels: Sequence[Any]) -> expr.Expr:
    if CASE_DEFAULT in labels:
        return expr.lift(True)
    target = expr.lift(target)
    values = (
        expr.lift(n if hasattr(target.type, "width") else bool(n), target.type) for n in labels
    )
    return reduce(expr.logic_or, (expr.equal(target, value) for value in values))


def _items(items: Any) -> str:
    if not isinstance(items, range) or not items:
        return f"{{{', '.join(map(str, items))}}}" if items else "[1:0]"
    return f"[{items[0]}:{f'{items.step}:' * (items.step != 1)}{items[-1]}]"


def _duration(op: Any) -> str:
    if not isinstance(op.duration, int | float):
        raise QasmError("qasm3.loads could not read a duration that is not a number")
    return f"{op.duration / 1000}ns" if op.unit == "ps" else f"{op.duration}{op.unit}"

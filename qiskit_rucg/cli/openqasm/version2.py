"""OpenQASM 2, through Qiskit's reader, once the text is known to be within the limits."""

from __future__ import annotations

import re
from collections import Counter

from qiskit import qasm2
from qiskit.circuit import Operation, QuantumCircuit
from qiskit.exceptions import QiskitError

from ..limits import MAX_BITS, MAX_GATES, MAX_NESTING, TOO_MANY_BITS, TOO_MANY_GATES
from .gates import RESERVED, STANDARD, is_standard
from .refusals import QasmError

_REGISTER = re.compile(r"\b[qc]reg\s+(\w+)\s*\[\s*(\d+)\s*\]")
_DEFINITION = re.compile(r"\bgate\s+(\w+)\b(?:(?!\bgate\b)[^{};])*\{([^{}]*)\}")
_CALL = re.compile(r"\s*(?:if\s*\(\s*(\w+)[^()]*\))?\s*(\w*)(?:.*\))?(.*)", re.DOTALL)
_WHOLE_REGISTER = re.compile(r"\b(\w+)\b(?!\s*[][])")
_OVERFLOW = re.compile(r"(?:\[\s*|OPENQASM\s+(?:\d+\.)?)\d{19}")
"""Qiskit panics on an index or a version that does not fit 64 bits."""
_INCLUDE = re.compile(r"""\binclude\s*["'][^;]*;""")


def loads(text: str) -> QuantumCircuit:
    """Return the circuit of a text without comments, or raise a ``QasmError``."""
    bodies = dict(_DEFINITION.findall(text))
    _check_size(text, bodies)
    if overflow := _OVERFLOW.search(text):
        line = text.count("\n", 0, overflow.end()) + 1
        raise QasmError(f"line {line}: a number is too large")
    try:
        return _parsed(text, set(bodies))
    except QiskitError as error:
        raise QasmError(f"not valid QASM2: {error.message}".replace("<input>:", "line ")) from None


def _check_size(text: str, bodies: dict[str, str]) -> None:
    registers = {name: int(size.lstrip("0")[:10] or 0) for name, size in _REGISTER.findall(text)}
    if sum(registers.values()) > MAX_BITS:
        raise QasmError(TOO_MANY_BITS)
    sizes: dict[str, int] = {}
    depths: dict[str, int] = {}
    for name, body in [*bodies.items(), ("", _DEFINITION.sub(";", text))]:
        size = depth = 0
        for statement, times in Counter(body.split(";")).items():
            condition, gate, operands = _CALL.findall(statement)[0]
            named = () if name else _WHOLE_REGISTER.findall(operands)
            width = max((registers.get(register, 1) for register in named), default=1)
            each = sizes.get(gate, 1) + (registers.get(condition, 0) if width > 1 else 0)
            size += times * width * each * bool(gate)
            depth = max(depth, depths.get(gate, 0))
        sizes[name], depths[name] = max(size, 1), depth + bool(name)
        if depths[name] > MAX_NESTING:
            raise QasmError(f"gate {name} is nested over the limit of {MAX_NESTING} deep")
        if size > MAX_GATES and (not name or name in RESERVED):  # those are probed, used or not
            raise QasmError(TOO_MANY_GATES)


def _parsed(text: str, own: set[str]) -> QuantumCircuit:
    """A file's own definition comes before the gates of Qiskit's older, larger ``qelib1.inc``."""
    known = [gate for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if gate.name not in own]

    def read(program: str) -> QuantumCircuit:
        functions = qasm2.LEGACY_CUSTOM_CLASSICAL
        return qasm2.loads(
            program, include_path=(), custom_instructions=known, custom_classical=functions
        )

    def is_as_named(name: str) -> bool:
        standard = STANDARD[name]
        head = "".join(_INCLUDE.findall(text)[:1] + [m[0] for m in _DEFINITION.finditer(text)])
        wires = ",".join(f"probed[{i}]" for i in range(standard.num_qubits))

        def build(*angles: float) -> Operation:
            call = f"{name}({','.join(map(repr, angles))}) {wires};"
            return read(f"{head} qreg probed[{standard.num_qubits}]; {call}")[0].operation

        try:
            return is_standard(name, standard._replace(build=build), up_to_phase=True)
        except QiskitError:
            return False

    for name in sorted(own & RESERVED):
        if name in STANDARD and is_as_named(name):
            build, num_params, num_qubits = STANDARD[name]
            known.append(qasm2.CustomInstruction(name, num_params, num_qubits, build))
        else:
            free = f"{name}_"
            while re.search(rf"\b{free}\b", text):
                free += "_"
            text = re.sub(rf"\b{name}\b", free, text)
    return read(text)

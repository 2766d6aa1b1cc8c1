"""Reading a circuit from OpenQASM 2, OpenQASM 3 or QPY."""

from __future__ import annotations

import io
import re
from pathlib import Path
from typing import NamedTuple

from qiskit import qpy
from qiskit.circuit import QuantumCircuit

from ..qiskit_internals import is_panic
from . import text
from .errors import InputError
from .limits import MAX_BITS
from .openqasm import program, version2
from .openqasm.declarations import QasmDeclarations
from .openqasm.refusals import QasmError


class CircuitFile(NamedTuple):
    """What a file holds.

    Attributes:
        circuit: Its circuit.
        format: ``qasm2``, ``qasm3`` or ``qpy``. The content tells that, and not the name.
        declarations: What it declares, beyond what the circuit can hold.
        notes: What the user should know of how it was read.
    """

    circuit: QuantumCircuit
    format: str
    declarations: QasmDeclarations
    notes: list[str]


def read_circuit(path: Path) -> CircuitFile:
    """Read a file, or raise an ``InputError``."""
    return parse_circuit(path, text.read_bytes(path))


def parse_circuit(path: Path, data: bytes) -> CircuitFile:
    """Read the bytes of a file, or raise an ``InputError``."""
    notes: list[str] = []
    if data.startswith(b"QISKIT"):
        kind, circuit = "qpy", _from_qpy(path, data)
        declarations = QasmDeclarations(is_physical=circuit.layout is not None)
    else:
        source = text.program(path, data)
        kind = _version(path, source)
        try:
            if kind == "qasm2" and "hqslib1.inc" not in source:  # Qiskit refuses pytket's dialect
                circuit, declarations = version2.loads(source), QasmDeclarations()
            else:
                circuit, declarations, notes = program.read_program(source)
        except QasmError as error:
            raise InputError(path, error) from None
    if not 0 < circuit.num_qubits <= MAX_BITS:
        raise InputError(path, f"a circuit must have from 1 to {MAX_BITS} qubits")
    return CircuitFile(circuit, kind, declarations, notes)


def _from_qpy(path: Path, data: bytes) -> QuantumCircuit:
    try:
        circuits = qpy.load(io.BytesIO(data))
    except BaseException as error:  # Qiskit raises anything at all on a damaged file
        if not isinstance(error, Exception) and not is_panic(error):
            raise
        raise InputError(path, f"not valid QPY: {getattr(error, 'message', error)}") from None
    if len(circuits) != 1:
        raise InputError(path, f"it holds {len(circuits)} circuits; exactly one is needed")
    return circuits[0]


def _version(path: Path, source: str) -> str:
    if not source.strip():
        raise InputError(path, "the file is empty")
    header = re.match(r"\s*OPENQASM\s+(\d+)", source)
    if header is None:
        return "qasm2" if "qelib1.inc" in source else "qasm3"
    if header[1] not in ("2", "3"):
        raise InputError(path, f"OpenQASM {header[1]} is not supported; use version 2 or 3")
    return f"qasm{header[1]}"

"""Reading a circuit from OpenQASM 2, OpenQASM 3 or QPY."""

from __future__ import annotations

import io
import re
from pathlib import Path

from qiskit import qpy
from qiskit.circuit import QuantumCircuit

from ..qiskit_internals import is_panic
from . import text
from .errors import InputError
from .limits import MAX_BITS
from .openqasm import program, version2


def read_circuit(path: Path) -> tuple[QuantumCircuit, str]:
    """Return the circuit in a file, and its format, which the content tells and not the name."""
    data = text.read_bytes(path)
    if data.startswith(b"QISKIT"):
        kind, circuit = "qpy", _from_qpy(path, data)
    else:
        source = text.program(path, data)
        kind = _version(path, source)
        try:
            circuit = (version2 if kind == "qasm2" else program).loads(source)
        except (ValueError, ArithmeticError, RecursionError) as error:
            raise InputError(path, error) from None
    if not 0 < circuit.num_qubits <= MAX_BITS:
        raise InputError(path, f"a circuit must have from 1 to {MAX_BITS} qubits")
    return circuit, kind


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

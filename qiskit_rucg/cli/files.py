"""Reading and writing circuits as OpenQASM 2, OpenQASM 3 and QPY."""

from __future__ import annotations

import contextlib
import io
import os
import re
from pathlib import Path

from qiskit import qasm2, qasm3, qpy
from qiskit.circuit import QuantumCircuit
from qiskit.exceptions import QiskitError

from . import text
from .errors import InputError

FORMATS = ("qasm2", "qasm3", "qpy")


def read_circuit(path: Path) -> tuple[QuantumCircuit, str]:
    """Return the circuit in a file, and its format, which the content tells and not the name."""
    data = text.read_bytes(path)
    if data.startswith(b"QISKIT"):
        kind, source = "qpy", ""
    else:
        source = text.program(path, data)
        kind = _version(path, source)
    chatter = io.StringIO()
    try:
        with contextlib.redirect_stderr(chatter):
            circuits = qpy.load(io.BytesIO(data)) if kind == "qpy" else [_parsed(source, kind)]
    except Exception as error:  # the three parsers raise anything at all on damaged input
        cause = chatter.getvalue().split("\n")[0] or getattr(error, "message", None) or str(error)
        cause = str(cause or _syntax_error(error)).replace("<input>:", "line ")
        raise InputError(path, f"not valid {kind.upper()}: {cause}") from None
    if len(circuits) != 1:
        raise InputError(path, f"it holds {len(circuits)} circuits; exactly one is needed")
    if not 0 < circuits[0].num_qubits <= text.MAX_BITS:
        raise InputError(path, f"a circuit must have from 1 to {text.MAX_BITS} qubits")
    return circuits[0], kind


def _syntax_error(error: Exception) -> str:
    """The OpenQASM 3 parser's errors are empty, but their cause knows the token."""
    inner = next(iter(getattr(error.__cause__, "args", ())), None)
    token = getattr(inner, "offendingToken", None)
    return (
        type(error).__name__ if token is None else f"line {token.line}: unexpected {token.text!r}"
    )


def _version(path: Path, source: str) -> str:
    if not source.strip():
        raise InputError(path, "the file is empty")
    header = re.match(r"\s*OPENQASM\s+(\d+)", source)
    if header is None:
        return "qasm2" if "qelib1.inc" in source else "qasm3"
    if header[1] not in ("2", "3"):
        raise InputError(path, f"OpenQASM {header[1]} is not supported; use version 2 or 3")
    return f"qasm{header[1]}"


def _parsed(source: str, kind: str) -> QuantumCircuit:
    if kind == "qasm3":
        return qasm3.loads(source)
    # Qiskit's older qelib1.inc had more gates. A file's own definition of a name comes first.
    own = text.defined_gates(source)
    legacy = [gate for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if gate.name not in own]
    functions = qasm2.LEGACY_CUSTOM_CLASSICAL
    return qasm2.loads(
        source, include_path=(), custom_instructions=legacy, custom_classical=functions
    )


def output_format(path: Path, source_format: str) -> str:
    """Return the format that an output's extension asks for; by default, the input's."""
    suffix = path.suffix.lower().lstrip(".")
    if suffix == "qasm" and source_format == "qpy":
        return "qasm3"
    return suffix if suffix in FORMATS else source_format


def write_circuit(circuit: QuantumCircuit, path: Path, kind: str) -> None:
    """Write the whole file or leave it untouched."""
    try:
        data = _serialised(circuit, kind)
    except QiskitError as error:
        raise InputError(path, f"cannot be written as {kind.upper()}: {error.message}") from None
    scratch = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        scratch.write_bytes(data)
        scratch.replace(path)
    except OSError as error:
        with contextlib.suppress(OSError):
            scratch.unlink()
        raise InputError(path, error) from None


def _serialised(circuit: QuantumCircuit, kind: str) -> bytes:
    if kind == "qpy":
        buffer = io.BytesIO()
        qpy.dump(circuit, buffer)
        return buffer.getvalue()
    lines = [(qasm2 if kind == "qasm2" else qasm3).dumps(circuit).rstrip()]
    phase = circuit.global_phase
    if phase != 0 and "gphase" not in lines[0]:
        writable = kind == "qasm3" and isinstance(phase, float)
        lines.append(f"gphase({phase!r});" if writable else f"// global phase: {phase}")
    if circuit.layout is not None:
        lines.append(f"// qubits start on: {circuit.layout.initial_index_layout(True)}")
        lines.append(f"// qubits end on: {circuit.layout.final_index_layout(True)}")
    return "\n".join([*lines, ""]).encode()

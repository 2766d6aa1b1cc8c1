"""Writing a circuit as OpenQASM 2, OpenQASM 3 or QPY."""

from __future__ import annotations

import io
import os
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from qiskit import qasm2, qasm3, qpy
from qiskit.circuit import QuantumCircuit, Register
from qiskit.exceptions import QiskitError

from .errors import InputError
from .options import FORMATS
from .text import STANDARD_STREAM


def output_format(path: Path, source_format: str) -> str:
    """Return the format that an output's extension asks for; by default, the input's."""
    suffix = path.suffix.lower().lstrip(".")
    if source_format == "qpy" and (suffix == "qasm" or path == STANDARD_STREAM):
        return "qasm3"
    return suffix if suffix in FORMATS else source_format


def is_standard_output(path: Path | None) -> bool:
    """Say whether a path is ``-``, or any other name for where standard output goes."""
    if path is None or path == STANDARD_STREAM:
        return path is not None
    try:
        return os.path.samestat(path.stat(), os.fstat(sys.stdout.fileno()))
    except (OSError, ValueError):
        return False


def destination(output: str, source: Path, sources: Sequence[Path], kind: str | None) -> Path:
    """Return where a file's result goes, or refuse before the work is done and not after.

    In a directory it keeps its name, with the extension of ``kind`` if that is given.
    """
    path = Path(output)
    if output != "-" and (os.path.isdir(path) or output.endswith(("/", os.sep))):
        names = [_renamed(other, kind) for other in sources]
        if source == STANDARD_STREAM:
            raise InputError(path, "it is a directory, and standard input has no name to keep")
        if names.count(name := _renamed(source, kind)) > 1:
            raise InputError(path / name, "more than one of the files would be written there")
        if os.path.realpath(path / name) in map(os.path.realpath, sources):
            raise InputError(path, f"it is a directory, in which the input {name} would be lost")
        try:
            path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(path, error) from None
        path /= name
    elif len(sources) > 1:
        raise InputError("-o", "several files need a directory, as in -o out/")
    if is_standard_output(path):
        return path
    if not os.path.exists(path) and not os.path.isdir(Path(os.path.realpath(path)).parent):
        raise InputError(path, "its directory does not exist")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise InputError(path, "it is read-only")
    return path


def _renamed(source: Path, kind: str | None) -> str:
    return source.name if kind is None else f"{source.stem}.{kind.rstrip('23')}"


def write_circuit(circuit: QuantumCircuit, path: Path, kind: str) -> None:
    """Write a whole file or leave it untouched. A link, a pipe or a device is written through."""
    try:
        data = _serialised(circuit, kind)
    except QiskitError as error:
        name = "standard output" if path == STANDARD_STREAM else path
        raise InputError(name, f"cannot be written as {kind.upper()}: {error.message}") from None
    if is_standard_output(path):
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
        return
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise InputError(path, error) from None


def _replace(path: Path, data: bytes) -> None:
    scratch = path.with_name(f".qiskit-rucg.{os.getpid()}.tmp")
    try:
        scratch.write_bytes(data)
        if os.path.lexists(path):
            shutil.copymode(path, scratch)
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def _serialised(circuit: QuantumCircuit, kind: str) -> bytes:
    if kind == "qpy":
        buffer = io.BytesIO()
        qpy.dump(circuit, buffer)
        return buffer.getvalue()
    plain = _without_aliases(circuit)
    lines = [(qasm2 if kind == "qasm2" else qasm3).dumps(plain).rstrip()]
    phase = circuit.global_phase
    if phase != 0 and "gphase" not in lines[0]:
        writable = kind == "qasm3" and isinstance(phase, float)
        lines.append(f"gphase({phase!r});" if writable else f"// global phase: {phase}")
    if circuit.layout is not None:
        lines.append(f"// qubits start on: {circuit.layout.initial_index_layout(True)}")
        lines.append(f"// qubits end on: {circuit.layout.final_index_layout(True)}")
    return "\n".join([*lines, ""]).encode()


def _without_aliases(circuit: QuantumCircuit) -> QuantumCircuit:
    """Drop each register that shares bits with an earlier one; Qiskit would declare them twice."""
    registers: list[Register] = []
    named: set[object] = set()
    for register in (*circuit.qregs, *circuit.cregs):
        if named.isdisjoint(register):
            registers.append(register)
            named.update(register)
    if len(registers) == len(circuit.qregs) + len(circuit.cregs):
        return circuit
    plain = QuantumCircuit(circuit.qubits, circuit.clbits, *registers)
    return plain.compose(circuit)

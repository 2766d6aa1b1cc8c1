"""Writing a circuit as OpenQASM 2, OpenQASM 3 or QPY."""

from __future__ import annotations

import io
import os
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from qiskit import qpy
from qiskit.circuit import QuantumCircuit
from qiskit.exceptions import QiskitError

from .errors import InputError
from .openqasm import export2, export3
from .openqasm.declarations import QasmDeclarations
from .openqasm.refusals import QasmError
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


def write_circuit(
    circuit: QuantumCircuit, path: Path, kind: str, declarations: QasmDeclarations
) -> list[str]:
    """Write a whole file or leave it untouched, and return notes on what had to change.

    A link, a pipe or a device is written through.
    """
    notes: list[str] = []
    try:
        data = _serialised(circuit, kind, declarations, notes)
    except (QasmError, QiskitError) as error:
        why = getattr(error, "message", str(error))[:200]
        hint = "" if kind == "qpy" else "; --format qpy keeps everything"
        cause = f"cannot be written as {kind.upper()}: {why}{hint}"
        name = "standard output" if path == STANDARD_STREAM else path
        raise InputError(name, cause) from None
    if is_standard_output(path):
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
        return notes
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise InputError(path, error) from None
    return notes


def _replace(path: Path, data: bytes) -> None:
    scratch = path.with_name(f".qiskit-rucg.{os.getpid()}.tmp")
    try:
        scratch.write_bytes(data)
        if os.path.lexists(path):
            shutil.copymode(path, scratch)
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def _serialised(
    circuit: QuantumCircuit, kind: str, declarations: QasmDeclarations, notes: list[str]
) -> bytes:
    if kind == "qpy":
        buffer = io.BytesIO()
        qpy.dump(circuit, buffer)
        return buffer.getvalue()
    if kind == "qasm2":
        lines = [export2.dumps(circuit, notes)]
    else:
        lines = [export3.dumps(circuit, declarations, notes)]
    if circuit.layout is not None:
        lines.append(f"// qubits start on: {circuit.layout.initial_index_layout(True)}")
        lines.append(f"// qubits end on: {circuit.layout.final_index_layout(True)}")
    return "\n".join([*lines, ""]).encode()

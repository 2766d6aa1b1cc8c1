"""Pragmas. Braket's unitary is read, its noise is refused, and the rest are noted."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from qiskit.circuit.library import UnitaryGate

from .recorder import ProgramRecorder
from .refusals import InvalidQasmError, UnsupportedQasmError
from .tokens import TokenCursor

UNITARY_ATOL = 1e-7
"""How far a matrix may be from unitary. Braket prints its entries to eight decimals or more."""
_BRAKET = re.compile(r"#? *pragma +braket +(\w+)")
_MATRIX = re.compile(r" *\( *\[([^()]*)\] *\)")
_ROW = re.compile(r"\[([^][]*)\]")


def read_pragma(tokens: TokenCursor, recorder: ProgramRecorder, operand: Callable[[], Any]) -> None:
    """Read the pragma at the cursor. ``operand`` reads a qubit."""
    line = tokens.take()
    braket = _BRAKET.match(line)
    if braket and braket[1] == "unitary":
        _apply_unitary(tokens, recorder, operand, tokens.place - len(line) + braket.end())
    elif braket and braket[1] == "noise":
        raise UnsupportedQasmError("pragma braket noise")
    elif braket and braket[1] == "verbatim":
        recorder.note("pragma braket verbatim is left out: the gates in its box are compiled too")
    else:
        recorder.note(f"a pragma is left out of the result: {line.strip()[:200]}")


def _apply_unitary(
    tokens: TokenCursor, recorder: ProgramRecorder, operand: Callable[[], Any], start: int
) -> None:
    end = tokens.place
    if (match := _MATRIX.match(tokens.text, start, end)) is None:
        raise InvalidQasmError("pragma braket unitary needs a matrix, as in ([[0, 1], [1, 0]])")
    recorder.work(bits=len(match[1]))
    tokens.seek(match.end())
    qubits = [operand()]
    while tokens.place < end and tokens.accept(","):
        qubits.append(operand())
    if tokens.place != len(tokens.text[start:end].rstrip()) + start:
        raise InvalidQasmError("pragma braket unitary must end with its qubits")
    rows = [row.replace(" ", "").replace("im", "j").split(",") for row in _ROW.findall(match[1])]
    size = 2 ** len(qubits)
    if len(rows) != size or any(len(row) != size for row in rows):
        raise InvalidQasmError(f"a unitary on these qubits needs {size} rows and columns")
    try:
        matrix = np.array([list(map(complex, row)) for row in rows])
    except ValueError:
        raise InvalidQasmError("the entries of a unitary must be numbers, as in 0.6im") from None
    if not (np.abs(matrix) < 2).all():
        raise InvalidQasmError("the matrix is not unitary")
    left, singular_values, right = np.linalg.svd(matrix)
    if np.abs(singular_values - 1).max() > UNITARY_ATOL:
        raise InvalidQasmError("the matrix is not unitary")
    recorder.apply(UnitaryGate(left @ right), qubits[::-1])  # Braket's first qubit is the high bit

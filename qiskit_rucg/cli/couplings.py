"""The ``--coupling-map`` option."""

from __future__ import annotations

import json
import math
import re
from pathlib import Path

from qiskit.transpiler import CouplingMap

from . import text
from .errors import InputError

_MAX_QUBITS = 10_000
_SHAPES = {
    "line": (1, CouplingMap.from_line),
    "ring": (1, CouplingMap.from_ring),
    "grid": (2, CouplingMap.from_grid),
    "heavy-hex": (1, CouplingMap.from_heavy_hex),
}
HELP = "line:N, ring:N, grid:RxC, heavy-hex:D, a JSON list of edges, or a file that holds one"


def coupling_map_of(spec: str) -> CouplingMap:
    """Return the coupling map that an option describes."""
    source = f"--coupling-map {spec[:60]}"
    name, _, numbers = spec.partition(":")
    if name in _SHAPES:
        count, make = _SHAPES[name]
        sizes = (
            [int(n) for n in numbers.split("x")]
            if re.fullmatch(r"\d{1,9}(x\d{1,9})?", numbers)
            else []
        )
        if len(sizes) != count or (name == "heavy-hex" and sizes[0] % 2 == 0):
            raise InputError(source, "expected line:N, ring:N, grid:RxC, or heavy-hex:D with D odd")
        qubits = math.prod(sizes) * (5 * sizes[0] // 2 if name == "heavy-hex" else 1)
        if not 2 < qubits <= _MAX_QUBITS:
            raise InputError(source, f"a device must have from 3 to {_MAX_QUBITS} qubits")
        return make(*sizes)
    if not spec.lstrip().startswith("["):
        source = spec
        spec = text.decoded(Path(spec), text.read_bytes(Path(spec)))
    try:
        edges = json.loads(spec)
    except (ValueError, RecursionError):
        edges = None
    if not isinstance(edges, list) or not edges or not all(map(_is_edge, edges)):
        raise InputError(
            source, f"expected pairs of qubits below {_MAX_QUBITS}, as in [[0,1],[1,2]]"
        )
    return CouplingMap(edges)


def _is_edge(edge: object) -> bool:
    if not isinstance(edge, list) or len(edge) != 2 or edge[0] == edge[1]:
        return False
    return all(type(qubit) is int and 0 <= qubit < _MAX_QUBITS for qubit in edge)

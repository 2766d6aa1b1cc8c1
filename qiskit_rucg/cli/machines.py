"""The options that describe the machine: ``--basis``, ``--coupling-map`` and ``--backend``."""

from __future__ import annotations

import difflib
import json
import math
import re
import warnings
from importlib import import_module
from pathlib import Path

from qiskit.circuit import CONTROL_FLOW_OP_NAMES
from qiskit.providers import BackendV2
from qiskit.transpiler import CouplingMap

from ..qiskit_internals import STANDARD_GATES
from . import text
from .errors import InputError
from .limits import MAX_DEVICE_QUBITS

_SHAPES = {
    "line": (1, CouplingMap.from_line),
    "ring": (1, CouplingMap.from_ring),
    "grid": (2, CouplingMap.from_grid),
    "heavy-hex": (1, CouplingMap.from_heavy_hex),
}
_NOT_GATES = {"measure", "reset", "delay", "barrier", *CONTROL_FLOW_OP_NAMES}


def basis_of(spec: str) -> list[str]:
    """Return the gates in a list of names. Measurement and the like are always allowed."""
    names = [name for name in re.findall(r"[^][\s,'\"]+", spec.lower()) if name not in _NOT_GATES]
    if unknown := [name for name in names if name not in STANDARD_GATES]:
        raise InputError("--basis", f"{unknown[0]} is not a standard gate")
    if not names:
        raise InputError("--basis", "it names no gate")
    return names


def snapshot_of(name: str) -> BackendV2:
    """Return the recorded calibration of an IBM device. It is read from disk, with no account."""
    try:
        fake_provider = import_module("qiskit_ibm_runtime.fake_provider")
    except ImportError:
        raise InputError("--backend", "it needs: pip install 'qiskit-rucg[ibm]'") from None
    known = {
        _device_name(kind.backend_name): kind
        for kind in vars(fake_provider).values()
        if isinstance(getattr(kind, "backend_name", None), str)
    }
    if (wanted := _device_name(name)) not in known:
        nearest = ", ".join(difflib.get_close_matches(wanted, known, 4, cutoff=0))
        raise InputError("--backend", f"there is no snapshot of {name}; the nearest are {nearest}")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return known[wanted]()


def _device_name(name: str) -> str:
    return re.sub(r"^(fake|ibmq?)[-_]?|_?v2$", "", name.strip().lower())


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
        if not 2 < qubits <= MAX_DEVICE_QUBITS:
            raise InputError(source, f"a device must have from 3 to {MAX_DEVICE_QUBITS} qubits")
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
            source, f"expected pairs of qubits below {MAX_DEVICE_QUBITS}, as in [[0,1],[1,2]]"
        )
    return CouplingMap(edges)


def _is_edge(edge: object) -> bool:
    if not isinstance(edge, list) or len(edge) != 2 or edge[0] == edge[1]:
        return False
    return all(type(qubit) is int and 0 <= qubit < MAX_DEVICE_QUBITS for qubit in edge)

"""``qiskit-rucg optimize``: compile one file, say what changed, and write the result."""

from __future__ import annotations

import argparse
import dataclasses
import json
from collections import Counter
from typing import Any

from qiskit.exceptions import QiskitError

from ..qiskit_internals import STANDARD_GATES
from ..transpiler.report import Rewrite
from ..verification.verify import Verification, verify
from .comparison import Compiled, both_ways, table
from .couplings import coupling_map_of
from .errors import InputError
from .files import output_format, read_circuit, write_circuit

_MAX_ROWS = 20


def optimize(args: argparse.Namespace) -> int:
    """Run the command, and return the exit status."""
    basis = args.basis.replace(",", " ").split()
    if unknown := [name for name in basis if name not in STANDARD_GATES]:
        raise InputError("--basis", f"{unknown[0]} is not a standard gate")
    if not basis:
        raise InputError("--basis", "it names no gate")
    couplings = None if args.coupling_map is None else coupling_map_of(args.coupling_map)
    circuit, kind = read_circuit(args.file)
    if couplings is not None and couplings.size() < circuit.num_qubits:
        cause = f"its {circuit.num_qubits} qubits do not fit the {couplings.size()} of the device"
        raise InputError(args.file, cause)
    try:
        stock, ours = both_ways(
            circuit,
            args.objective,
            optimization_level=args.level,
            basis_gates=basis,
            coupling_map=couplings,
            # Without a device, swaps stay gates: OpenQASM could not carry them as a layout.
            routing_method="none" if couplings is None else None,
            seed_transpiler=args.seed,
            qubits_initially_zero=args.from_zero,
        )
    except (QiskitError, ValueError) as error:
        raise InputError(
            args.file, f"cannot be compiled: {getattr(error, 'message', error)}"
        ) from None
    check = None
    if args.verify:
        check = verify(circuit, ours.circuit, qubits_initially_zero=args.from_zero, atol=args.atol)
    failed = check is not None and check.status == "different"
    output = None if failed else args.output
    if output is not None:
        write_circuit(ours.circuit, output, args.format or output_format(output, kind))
    if args.json:
        print(json.dumps(_summary(circuit.num_qubits, stock, ours, check, output), indent=2))
    else:
        print(_text(stock, ours, check, output))
    return int(failed)


def _summary(
    size: int, stock: Compiled, ours: Compiled, check: Verification | None, output: object
) -> dict[str, Any]:
    layout = ours.circuit.layout
    return {
        "qubits": size,
        "before": stock.cost._asdict(),
        "after": ours.cost._asdict(),
        "found": [
            {
                **{key: getattr(record, key) for key in ("pattern", "qubits", "applied", "method")},
                "before": record.before and record.before._asdict(),
                "after": record.after and record.after._asdict(),
                "reason": record.reason,
            }
            for record in ours.report
        ],
        "initial_layout": layout and layout.initial_index_layout(filter_ancillas=True),
        "final_layout": layout and layout.final_index_layout(filter_ancillas=True),
        "verification": None if check is None else dataclasses.asdict(check),
        "output": output and str(output),
    }


def _row(record: Rewrite) -> tuple[object, ...]:
    outcome = f"{record.after} by {record.method}" if record.applied else f"kept: {record.reason}"
    return record.pattern, len(record.qubits), record.before or "", outcome


def _text(stock: Compiled, ours: Compiled, check: Verification | None, output: object) -> str:
    costs = [("", "two-qubit gates", "two-qubit depth"), ("before (Qiskit)", *stock.cost)]
    parts = [table([*costs, ("after (rucg)", *ours.cost)])]
    found = [(times, *row) for row, times in Counter(map(_row, ours.report)).items()]
    if found:
        parts.append(table([("found", "pattern", "qubits", "was", "now"), *found[:_MAX_ROWS]]))
        if len(found) > _MAX_ROWS:
            parts[-1] += f"\nand {len(found) - _MAX_ROWS} more kinds; --json lists all"
    else:
        parts.append("no pattern found")
    parts += [] if check is None else [f"verification: {check}"]
    parts += [] if output is None else [f"wrote {output}"]
    return "\n\n".join(parts)

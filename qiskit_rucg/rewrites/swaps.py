"""The rewrite of swaps that a file holds as three CX into swaps that the layout absorbs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from ..ir.circuit import RELABELLING_SWAP, Circuit, gate_names
from ..ir.report import Rewrite
from .job import Job


def relabel_swaps(circuit: Circuit, job: Job) -> Iterator[Circuit]:
    """Yield the circuit with a swap of ours for each three CX that are one, if it has any."""
    if not job.machine.may_permute or "cx" not in circuit.view(gate_names):
        return
    entries = circuit.entries
    runs: defaultdict[int, list[int]] = defaultdict(list)  # of CX in alternate directions
    swaps, dropped = set[int](), set[int]()
    for i, (name, wires, _) in enumerate(entries):
        if name != "cx":
            for wire in wires:
                runs.pop(wire, None)
            continue
        run = runs[wires[0]]
        if not run or run is not runs[wires[1]] or entries[run[-1]][1] == wires:
            run = runs[wires[0]] = runs[wires[1]] = []
        run.append(i)
        if len(run) == 3:
            swaps.add(run.pop())
            dropped.update((run.pop(), run.pop()))
    if swaps:
        kept = [
            ("", entry[1], (RELABELLING_SWAP,)) if i in swaps else entry
            for i, entry in enumerate(entries)
            if i not in dropped
        ]
        record = Rewrite("swaps", (), 3 * len(swaps), True, method="relabelled")
        yield circuit.rewritten(kept, circuit.phase, record, permutes=True)

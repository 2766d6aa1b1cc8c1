"""How a report is put into words: the same for the log, for ``explain`` and for the command."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from qiskit.circuit import QuantumCircuit

    from .transpiler.report import Rewrite

LOGGER = logging.getLogger("qiskit_rucg")
THE_REST = "Anything else matches no pattern, and is compiled as Qiskit would."
NOTHING_FOUND = "No pattern was found."
_MAX_RANGES = 4


class Finding(NamedTuple):
    """One row of a report: equal records, on all the qubits that any of them has."""

    times: int
    pattern: str
    where: str
    was: str
    outcome: str
    applied: bool = False

    def __str__(self) -> str:
        times, was = f"{self.times} x " * (self.times > 1), f", {self.was}" * bool(self.was)
        verb = "replaced with" if self.applied else "left because"
        return f"{times}{self.pattern} on {self.where}{was}: {verb} {self.outcome}"


def printable(text: str) -> str:
    """Return a user's name or label with its control characters spelled out."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def place(circuit: QuantumCircuit, wires: Iterable[int]) -> str:
    """Name some qubits by their registers, as in ``data[0..7], flag[0]``."""
    named = []
    for wire in sorted(set(wires)):
        registers = circuit.find_bit(circuit.qubits[wire]).registers
        named.append((registers[0][0].name, registers[0][1]) if registers else ("qubit", wire))
    ranges = []
    for (name, _), run in groupby(enumerate(named), lambda e: (e[1][0], e[1][1] - e[0])):
        first, *others = (index for _, (_, index) in run)
        ranges.append(f"{printable(name)}[{first}{f'..{others[-1]}' if others else ''}]")
    if len(ranges) > _MAX_RANGES:
        ranges[_MAX_RANGES - 1 :] = [f"... ({len(named)} qubits)"]
    return ", ".join(ranges) or "the whole circuit"


def findings(circuit: QuantumCircuit, records: Iterable[Rewrite]) -> list[Finding]:
    """Return what was replaced and then what was left, each with the largest first."""
    groups: dict[tuple[str, str, str, bool], list[Rewrite]] = {}
    for record in records:
        was = _cost(record.before, record.t_before)
        key = printable(record.pattern), was, _outcome(record), record.applied
        groups.setdefault(key, []).append(record)

    def order(key: tuple[str, str, str, bool]) -> tuple[bool, int]:
        return not key[3], -sum(record.before.gates for record in groups[key] if record.before)

    rows = []
    for key in sorted(groups, key=order):
        where = place(circuit, (wire for record in groups[key] for wire in record.qubits))
        rows.append(Finding(len(groups[key]), key[0], where, *key[1:]))
    return [*rows, *_labelled(circuit)]


def _cost(two_qubit: object, t_gates: object) -> str:
    return f"{two_qubit} (T {t_gates})" if two_qubit and t_gates else str(two_qubit or "")


def _outcome(record: Rewrite) -> str:
    if not record.applied:
        offers = [(cost.gates * cost.depth, cost, method) for method, cost in record.declined]
        best = " (best offer: {1} by {2})".format(*min(offers)) if offers else ""
        return printable(record.reason) + best
    borrowed = len(record.ancillas)
    outcome = f"{_cost(record.after, record.t_after)} by {record.method}".removeprefix(" by ")
    return outcome + f", borrowing {borrowed} qubit{'s' * (borrowed > 1)}" * bool(borrowed)


def _labelled(circuit: QuantumCircuit) -> Iterator[Finding]:
    steps = [step for step in circuit.data if step.label is not None and step.is_standard_gate()]
    wires: dict[str, set[int]] = {}
    names = [printable(f'{step.name} "{step.label}"') for step in steps]
    for name, step in zip(names, steps, strict=True):
        wires.setdefault(name, set()).update(circuit.find_bit(q).index for q in step.qubits)
    for name, times in Counter(names).items():
        yield Finding(times, name, place(circuit, wires[name]), "", "it has a label")


def log(circuit: QuantumCircuit, records: Iterable[Rewrite]) -> None:
    """Put the report on the ``qiskit_rucg`` logger, at level INFO; if that is off, do no work."""
    if LOGGER.isEnabledFor(logging.INFO):
        for line in [*map(str, findings(circuit, records))] or [NOTHING_FOUND]:
            LOGGER.info("%s: %s", printable(circuit.name), line)


def log_costs(circuit: QuantumCircuit, stock: object, ours: object) -> None:
    """Log what the whole circuit cost when it was compiled both ways, to choose between them."""
    if LOGGER.isEnabledFor(logging.INFO):
        name = printable(circuit.name)
        LOGGER.info("%s: on trial, %s with Qiskit alone and %s rewritten", name, stock, ours)


def table(rows: Sequence[Sequence[object]]) -> str:
    """Return the rows with their columns lined up."""
    cells = [list(map(str, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)

"""What became of each file: as text, as JSON, and as a row of the summary."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from ..explanation.explain import Explanation
from ..ir.depth import Cost
from ..ir.reasons import ADVICE
from ..ir.report import Rewrite
from ..wording import table
from .checking import VerifyOptionReport
from .errors import name_of
from .text import STANDARD_STREAM


@dataclasses.dataclass
class FileOutcome:
    """One file. It has an ``explanation``, or else an ``error``."""

    file: Path
    qubits: int = 0
    explanation: Explanation | None = None
    check: VerifyOptionReport | None = None
    output: Path | None = None
    error: str | None = None
    notes: list[str] = dataclasses.field(default_factory=list)

    @property
    def status(self) -> int:
        """The exit status."""
        is_wrong = self.check is not None and self.check.verdict.status == "different"
        return 2 if self.error is not None else int(is_wrong)


def as_text(result: FileOutcome) -> str:
    """Return the report on one file."""
    wrote = None if result.output in (None, STANDARD_STREAM) else f"wrote {name_of(result.output)}"
    return "\n\n".join(str(part) for part in (result.explanation, result.check, wrote) if part)


def as_json(result: FileOutcome) -> dict[str, Any]:
    """Return the object that ``--json`` prints for one file."""
    if result.explanation is None:
        return {"error": result.error}
    stock, ours, check = result.explanation.stock, result.explanation.ours, result.check
    layout, rewriting = ours.circuit.layout, check.rewriting if check else None
    return {
        "qubits": result.qubits,
        **_costs(before=stock.cost, after=ours.cost, t_before=stock.t_cost, t_after=ours.t_cost),
        **({} if stock.failure is None else {"before": None, "t_before": None}),
        "error_bound": ours.error_bound,
        "estimated_error": {"before": stock.estimated_error, "after": ours.estimated_error},
        "expected_faults": {"before": stock.expected_faults, "after": ours.expected_faults},
        "dead": {"before": stock.dead, "after": ours.dead},
        "borrowed": ours.borrowed,
        "duration": {"before": stock.duration, "after": ours.duration},
        "found": list(map(_record, ours.report)),
        "initial_layout": ours.layout,
        "final_layout": layout and layout.final_index_layout(filter_ancillas=True),
        "verification": check and dataclasses.asdict(check.verdict),
        "rewriting": None if rewriting is None else dataclasses.asdict(rewriting),
        "rounding": check and {"left_out": check.left_out, "allowed": check.allowed},
        "output": result.output and str(result.output),
        "notes": result.notes,
    }


def _costs(**costs: Cost | None) -> dict[str, Any]:
    return {key: cost and cost._asdict() for key, cost in costs.items()}


def _record(record: Rewrite) -> dict[str, Any]:
    return {
        **{key: getattr(record, key) for key in ("pattern", "qubits", "applied", "method")},
        **_costs(**{k: getattr(record, k) for k in ("before", "after", "t_before", "t_after")}),
        "reason": record.reason,
        "advice": ADVICE.get(record.reason, ""),
    }


def mean_gains(pairs: Iterable[tuple[Cost, Cost]]) -> list[float]:
    """Return the geometric means of stock over ours, in count and in depth; none counts as one."""
    ratios = [[max(a, 1) / max(b, 1) for a, b in zip(*pair, strict=True)] for pair in pairs]
    return [geometric_mean(column) for column in zip(*ratios, strict=True)]


def summary(results: Sequence[FileOutcome]) -> str:
    """Return one row for each file, and the means."""
    rows: list[list[object]] = [["file", "qubits", "Qiskit", "rucg", "gain", ""]]
    pairs, kind = [], "Two-qubit"
    for result in results:
        name = name_of(result.file)
        if (found := result.explanation) is None:
            rows.append([name, "", "", "", "", "refused"])
            continue
        stock, ours = (side.t_cost or side.cost for side in (found.stock, found.ours))
        if found.stock.failure is not None:
            rows.append([name, result.qubits, "fails", ours, "", ""])
            continue
        kind = kind if found.ours.t_cost is None else "T"
        pairs.append((stock, ours))
        notes: list[str] = [result.check.verdict.status] if result.check else []
        notes += [f"wrote {name_of(result.output)}"] if result.output else []
        gain = "{:.2f}/{:.2f}".format(*mean_gains(pairs[-1:]))
        rows.append([name, result.qubits, stock, ours, gain, ", ".join(notes)])
    if not pairs:
        return table(rows)
    rows.append(["geometric mean", "", "", "", "{:.2f}/{:.2f}".format(*mean_gains(pairs)), ""])
    same = sum(before == after for before, after in pairs)
    note = f"{kind} count/depth; the gain is Qiskit over rucg. {same} of {len(pairs)} unchanged."
    return f"{table(rows)}\n\n{note}"

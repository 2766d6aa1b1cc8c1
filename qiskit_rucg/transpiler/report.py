"""What the passes record in the property set."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..synthesis.cost import Cost

if TYPE_CHECKING:
    from .sites import Site

REPORT_KEY = "rucg_report"


@dataclass(frozen=True)
class Rewrite:
    """One pattern that was found, and what became of it.

    Attributes:
        pattern: The kind of pattern; for a gate that could not be read, the gate's name.
        qubits: Its qubits, by their index in the circuit.
        num_instructions: How many instructions it spans, composite gates being opened.
        applied: Whether it was replaced.
        reason: Why it was not; empty if it was.
        method: The construction that replaced it.
        before: The estimated count and depth of the instructions as they were, if priced.
        after: The count and depth of the replacement.
        ancillas: The other qubits that the replacement borrows.
        declined: Each construction that was not used, with its count and depth.
        verification: The result of ``verify`` on the replacement, if that was asked for.
    """

    pattern: str
    qubits: tuple[int, ...]
    num_instructions: int
    applied: bool
    reason: str = ""
    method: str | None = None
    before: Cost | None = None
    after: Cost | None = None
    ancillas: tuple[int, ...] = ()
    declined: tuple[tuple[str, Cost], ...] = ()
    verification: Any = None


def site_record(site: Site, choice: int, reason: str) -> Rewrite:
    """Return the record of a site with its option ``choice``; ``reason`` is for keeping it."""
    if not site.options:
        return Rewrite(site.kind, site.wires, site.count(), False, reason)
    written, chosen = site.options[0], site.options[choice]
    others = [option for option in site.options[1:] + site.declined if option is not chosen]
    return Rewrite(
        site.kind,
        site.wires,
        site.count(),
        applied=bool(choice),
        reason="" if choice else reason,
        method=chosen.method if choice else None,
        before=written.cost,
        after=chosen.built_cost() if choice else None,
        ancillas=chosen.wires[len(site.wires) :],
        declined=tuple((option.method, option.cost) for option in others),
    )

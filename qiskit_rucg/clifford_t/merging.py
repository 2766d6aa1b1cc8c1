"""Merging the rotations that are about the same Pauli string, whatever Clifford gates part them.

Two such rotations merge if all that lies between commutes with them (Zhang and Chen). Where the
sum is a Clifford gate, it joins the frame and hides nothing from later rotations (Vandaele).
"""

from __future__ import annotations

from collections.abc import Iterator

from ..algebra.angles import Angle
from ..synthesis.gate_list import Entry
from ..synthesis.spelling import INVERSES, Spelling
from .paulis import Frame, Table, about

_HORIZON = 1 << 15
"""Rotations that one sweep remembers, a bit each on every wire: this keeps the time linear."""


def merged(spelling: Spelling) -> Spelling:
    """Return the same Clifford gates with fewer rotations, or as many."""
    out = Spelling((), spelling.phases)
    for entries in pieces(without_inverse_pairs(spelling.entries), _HORIZON):
        again = True
        while again:
            part, again = _swept(entries)
            entries = part.entries
            out.phases += part.phases
        out.entries += entries
    out.entries = without_inverse_pairs(out.entries)
    return out


def pieces(entries: list[Entry], most: int) -> Iterator[list[Entry]]:
    """Cut a list into pieces that each hold at most so many rotations and unnamed entries."""
    marks = [place for place, (_, _, params) in enumerate(entries) if params]
    cuts = [0, *marks[most::most]]
    for start, end in zip(cuts, [*cuts[1:], len(entries)], strict=True):
        yield entries[start:end]


def _swept(entries: list[Entry]) -> tuple[Spelling, bool]:
    """Merge each rotation into the next like it. Say too whether another sweep may find more."""
    wires_used = sorted({wire for _, wires, _ in entries for wire in wires})
    local = {wire: i for i, wire in enumerate(wires_used)}
    placed = {own: tuple([local[wire] for wire in own]) for own in {e[1] for e in entries}}
    frame, table, out = Frame(len(local)), Table(), Spelling()
    latest: dict[tuple[int, int], tuple[int, int, Angle]] = {}  # its bit, its place, its angle
    live = bit = 0
    gone: set[int] = set()
    blocked = vanished = False
    for entry in entries:
        name, own = entry[0], placed[entry[1]]
        if name == "rz":
            wire, angle = own[0], entry[2][0]
            x, z, signed = about(frame.zs[wire], angle)
            earlier = latest.pop((x, z), None)
            if earlier is not None and (table.xs[wire] & live) >> earlier[0]:
                blocked = True
            elif earlier is not None:
                live ^= 1 << earlier[0]
                gone.add(earlier[1])
                signed = signed + earlier[2]
                angle = about(frame.zs[wire], signed).angle
            start = len(out.entries)
            out.rz(angle, entry[1][0])
            if out.entries[start:] and out.entries[start][0] == "rz":
                latest[x, z] = bit, start, signed
                table.zs[wire] |= 1 << bit
                live |= 1 << bit
                bit += 1
                continue
            vanished |= blocked
            for clifford, _, _ in out.entries[start:]:
                frame.apply(clifford, own)
                table.apply(clifford, own)
            continue
        out.entries.append(entry)
        if name:
            frame.apply(name, own)
            table.apply(name, own)
            continue
        for wire in own:  # only what leaves its wires alone can pass an unknown gate
            table.xs[wire] |= 1 << bit
            table.zs[wire] |= 2 << bit
            live |= 3 << bit
            bit += 2
    out.entries = [entry for place, entry in enumerate(out.entries) if place not in gone]
    return out, vanished


def without_inverse_pairs(entries: list[Entry]) -> list[Entry]:
    """Drop each Clifford gate that stands right beside its inverse."""
    kept: list[Entry | None] = []
    lines: dict[int, list[int]] = {wire: [] for own in {e[1] for e in entries} for wire in own}
    for entry in entries:
        name, wires, _ = entry
        if name in INVERSES:
            first, last = lines[wires[0]], lines[wires[-1]]
            if first and first[-1:] == last[-1:] and kept[first[-1]] == (INVERSES[name], wires, ()):
                kept[first[-1]] = None
                for wire in wires:
                    lines[wire].pop()
                continue
        for wire in wires:
            lines[wire].append(len(kept))
        kept.append(entry)
    return [entry for entry in kept if entry is not None]

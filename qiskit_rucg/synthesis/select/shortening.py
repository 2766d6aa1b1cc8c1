"""What cancels among the steps that need no control."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from ...patterns.skeletons import is_cx, leftover
from ...patterns.subroutines import Block, Term
from .slots import Item, Slot


def shortened(items: Iterable[Item]) -> Iterator[Item]:
    """Return the items without neighbouring inverses, and without swaps that are undone."""
    return _without_inverses(_without_swaps(list(items)))


class _Names(dict[int, int]):
    def __missing__(self, wire: int) -> int:
        return wire


def _without_swaps(items: Sequence[Item]) -> Sequence[Item]:
    """Rename wires instead, if all are back in their places at the end."""
    names, kept, place = _Names(), list[Item](), 0
    while place < len(items):
        item = items[place]
        if isinstance(item, Term) and _is_swap(items[place : place + 3]):
            a, b = item.axes()
            names[a], names[b] = names[b], names[a]
            place += 3
            continue
        if names and isinstance(item, Slot):
            controls, wires = (tuple(names[w] for w in own) for own in (item.controls, item.wires))
            item = item._replace(controls=controls, wires=wires)
        elif names and not isinstance(item, Slot):
            item = item.on(names)
        kept.append(item)
        place += 1
    return kept if all(wire == name for wire, name in names.items()) else items


def _is_swap(items: Sequence[Item]) -> bool:
    links = [tuple(item.axes()) for item in items if isinstance(item, Term) and is_cx(item)]
    return len(links) == 3 and links[0] == links[1][::-1] == links[2]


def _without_inverses(items: Iterable[Item]) -> Iterator[Item]:
    """Cancel the V†·V between one power of V·D·V† and the next."""
    kept: list[Item | None] = []
    lines: defaultdict[int, list[int]] = defaultdict(list)
    for item in items:
        if isinstance(item, Slot):
            wires = [*item.controls, *item.wires]
        else:
            wires = list(item.axes())
            last = {lines[wire][-1] if lines[wire] else -1 for wire in wires}
            other = kept[place] if len(last) == 1 and (place := last.pop()) >= 0 else None
            is_numeric = isinstance(item, Block) or item.is_numeric
            if is_numeric and isinstance(other, Term | Block) and leftover(other, item) == 0:
                kept[place] = None
                for wire in wires:
                    lines[wire].pop()
                continue
        for wire in wires:
            lines[wire].append(len(kept))
        kept.append(item)
    return (item for item in kept if item is not None)

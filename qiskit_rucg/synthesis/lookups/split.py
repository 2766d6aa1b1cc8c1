"""Lookups that walk only the high bits of the address, and let the low bits choose among words.

A walk of ``N`` addresses takes ``4 N`` T gates. Both forms here take about the square root of that
times the width of a word, given as many spare wires. Neither measures.

For example, 256 words of 4 bits take 1024 T gates by a walk, and 480 by select-swap with pages of
eight words.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...algebra import gf2, su2
from ...algebra.transforms import mobius
from ...ir.gate_list import GateList
from ..controlled.conjunction import conjugate
from ..select.unary import Visit, unary_iteration

_UP, _DOWN = su2.ry(math.pi / 4), su2.ry(-math.pi / 4)


@dataclass(frozen=True)
class Lookup:
    """For each bit that is set in the word at the address, in order, an action.

    Attributes:
        size: The number of wires, spare ones included.
        address: The wires of the address, lowest bit first.
        words: The word at each address; a missing one is zero.
        width: The bits in a word.
        act: Given the gates so far, a bit and a wire, appends that bit's action under that control.
    """

    size: int
    address: Sequence[int]
    words: Mapping[int, int]
    width: int
    act: Callable[[GateList, int, int], None]

    def pages(self, low: int) -> dict[int, dict[int, int]]:
        """Return the words by the high bits of their address, and then by the ``low`` ones."""
        pages: defaultdict[int, dict[int, int]] = defaultdict(dict)
        for address, word in self.words.items():
            pages[address >> low][address & (1 << low) - 1] = word
        return pages

    def walk(self, low: int, clean: Sequence[int], visit: Visit) -> GateList:
        """Visit each page."""
        return unary_iteration(self.size, self.address[low:], self.pages(low), clean, visit)


def build_select_swap(
    table: Lookup, low: int, clean: Sequence[int], registers: Sequence[int], borrowed: bool = False
) -> GateList:
    """Load a page of ``2**low`` words, and swap the right one to the front.

    Low, Kliuchnikov and Schaeffer, arXiv 1812.00954. For ``L`` words of ``b`` bits a page, it takes
    ``8 N / L + 8 b (L - 1)`` T gates. ``registers`` are ``L b`` wires; if they are ``borrowed``, in
    any state, the swaps cost double, and the actions must commute and each be its own inverse.
    """
    pages, width = table.pages(low), table.width

    def load(out: GateList, page: int, flag: int) -> None:
        for place, word in pages[page].items():
            out.network((flag, registers[place * width + bit]) for bit in gf2.bits(word))

    swaps, front = GateList(table.size), GateList(table.size)
    for level in reversed(range(low)):
        half = width << level
        for near, far in zip(registers[:half], registers[half : 2 * half], strict=True):
            swaps.cx(far, near)
            swaps.margolus(table.address[level], near, far)
            swaps.cx(far, near)
    for bit in range(width):
        table.act(front, bit, registers[bit])
    read = conjugate(swaps, front)
    out = conjugate(table.walk(low, clean, load), read)
    if borrowed:
        out.extend(read)
    return out


def build_by_products(table: Lookup, low: int, clean: Sequence[int]) -> GateList:
    """Hold all products of the ``low`` bits: within a page, each bit of the word is a sum of them.

    One more wire takes the page's flag times one such sum after another, for 4 T gates each. In all
    that is ``8 (L - low - 1) + 4 (b + 2) N / L``, on ``L - low`` clean wires besides the walk's.
    """
    pages, spare = table.pages(low), list(clean)
    products, holders = GateList(table.size), {1 << bit: table.address[bit] for bit in range(low)}
    for subset in range(3, 1 << low):
        if rest := subset & subset - 1:
            holders[subset] = spare.pop()
            products.margolus(holders[rest], holders[subset ^ rest], holders[subset])
    result = spare.pop()

    def add(out: GateList, flag: int, subsets: set[int]) -> None:
        """A Margolus gate, which is exact here because the result is zero wherever the flag is."""
        for turn, middle in ((_UP, subsets), (_DOWN, set())) if subsets else ():
            out.one(turn, result)
            out.cx(flag, result)
            out.one(turn, result)
            out.one(su2.X if 0 in middle else su2.ID, result)
            out.network((holders[subset], result) for subset in sorted(middle - {0}))

    def visit(out: GateList, page: int, flag: int) -> None:
        words = [pages[page].get(place, 0) for place in range(1 << low)]
        terms, held = mobius(gf2.to_matrix(words, table.width)) % 2, set[int]()
        for bit in range(table.width):
            if wanted := set(np.flatnonzero(terms[:, bit]).tolist()):
                add(out, flag, held ^ wanted)
                table.act(out, bit, result)
                held = wanted
        add(out, flag, held)

    return conjugate(products, table.walk(low, spare, visit))

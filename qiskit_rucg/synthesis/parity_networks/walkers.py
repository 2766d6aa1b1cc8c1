"""Parity networks on clean ancillas, after Sun, Tian, Yang, Yuan and Zhang.

A wire can be in one CX a layer, so ``n`` wires make at most ``n / 2`` parities in each. Ancillas
raise that limit. Some hold copies of the inputs. Each of the others, a *walker*, visits its own
cosets of a few *prefix* wires in Gray order, so that nearly every wire works in every layer.

With ``m`` ancillas a table takes depth ``O(2**n / (n + m) + log m)``. For example, a diagonal on 10
qubits goes from depth 234 to 42 on 64 ancillas, for a seventh more CX. Since they add gates and all
meet each other, walkers are not offered for ``"count"``, nor on sparse couplings.
"""

from __future__ import annotations

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from ...algebra import gf2
from ...algebra.gray import gray_rank
from ...patterns.shapes import QubitPair
from .rounds import interleave_walks

_SAMPLE = 256
"""The parities from which a large set is judged."""

_MAX_TERMS_TRIED_THRICE = 1 << 12
"""A larger set gets one try, to save time."""


class _WalkerPlan(NamedTuple):
    depth: float  # an estimate
    prefix: int
    walkers: int
    copies: int


def useful_walkers(terms: int, size: int) -> int:
    """Return how many ancillas can help; none, if loading them takes as long as the terms do."""
    return 2 * terms if terms >= 4 * size else 0


@lru_cache(maxsize=32)
def walker_networks(masks: tuple[int, ...], size: int, clean: int) -> tuple[list[QubitPair], ...]:
    """Return the most promising networks that use up to ``clean`` zero wires after ``size``."""
    order, free = _order_by_freedom(masks)
    words = gf2.from_matrix(gf2.to_matrix(masks, size)[:, order])
    names = [*order, *range(size, size + clean)]
    tries = 3 if len(masks) <= _MAX_TERMS_TRIED_THRICE else 1
    plans = heapq.nsmallest(tries, _plans(words, len(order), free, clean))
    networks = (_network(words, len(order), plan) for plan in plans)
    return tuple([(names[c], names[t]) for c, t in cx_pairs] for cx_pairs in networks)


def _order_by_freedom(masks: Sequence[int]) -> tuple[list[int], int]:
    """Order the wires by how often adding one gives another term; count those that mostly do."""
    used = 0
    for mask in masks:
        used |= mask
    wires = gf2.bits(used)
    present = {0, *masks, *(1 << wire for wire in wires)}
    sample = masks[:: len(masks) // _SAMPLE | 1]
    shares = {w: sum(mask ^ 1 << w in present for mask in sample) / len(sample) for w in wires}
    free = sum(share > 0.5 for share in shares.values())
    return sorted(wires, key=lambda wire: -shares[wire]), min(free, len(masks).bit_length())


def _plans(words: Sequence[int], size: int, free: int, clean: int) -> Iterator[_WalkerPlan]:
    cosets = set(words)
    for prefix in range(free + 1):
        count, lanes = len(cosets), prefix or (1 if free else size // 2)
        inputs = sum(coset.bit_count() == 1 for coset in cosets)
        shared = range(1, min(count, clean + 1))
        for walkers in {count, *(math.ceil(count / math.ceil(count / w)) for w in shared)}:
            taken = walkers - (inputs if walkers == count else 0)
            copies = min(clean - taken, (math.ceil(walkers / lanes) - 1) * lanes)
            if copies >= 0 and taken + copies:
                steps = math.ceil(count / walkers) * len(words) / count
                loading = math.log2(1 + (taken + copies) / size) + math.log2(count) / 2
                depth = steps * max(1, walkers / (lanes + copies)) + 2 * loading
                yield _WalkerPlan(depth, prefix, walkers, copies)
        cosets = {coset >> 1 for coset in cosets}


def _walks(words: Sequence[int], prefix: int, walkers: int) -> Iterator[list[int]]:
    """Yield each walker's parities. Each turns the prefix bits, so their controls differ."""
    cosets = defaultdict(list)
    low = (1 << prefix) - 1
    for word in words:
        cosets[word & ~low].append(word)
    heads = sorted(cosets, key=lambda head: gray_rank(head >> prefix))
    ranks = [gray_rank(word) for word in range(low + 1)]
    for walker in range(walkers):
        own = heads[walker * len(heads) // walkers : (walker + 1) * len(heads) // walkers]
        turn = walker % max(prefix, 1)
        walk = [own[0]]
        for place, head in enumerate(own):
            turned = ((w & low) >> turn | w << prefix - turn & low for w in cosets[head])
            ranked = sorted(zip(map(ranks.__getitem__, turned), cosets[head], strict=True))
            walk += [word for _, word in (ranked[::-1] if place % 2 else ranked)]
        yield [*walk, own[-1]]


def _network(words: Sequence[int], size: int, plan: _WalkerPlan) -> list[QubitPair]:
    walks = list(_walks(words, plan.prefix, plan.walkers))
    flips = [[bit for a, b in pairwise(walk) for bit in gf2.bits(a ^ b)] for walk in walks]
    demand = Counter(bit for own in flips for bit in own)
    holders = {bit: [bit] for bit in demand}
    first: list[int] = []  # what the ancillas hold before the walk
    for _ in range(plan.copies if demand else 0):
        bit = max(demand, key=lambda bit: demand[bit] / len(holders[bit]))
        holders[bit].append(size + len(first))
        first.append(1 << bit)
    last, todo = list(first), {}
    for walk, own in zip(walks, flips, strict=True):
        wire = walk[0].bit_length() - 1
        if walk[0].bit_count() != 1 or walk[0] != walk[-1] or wire in demand:  # no idle input
            wire = size + len(first)
            first.append(walk[0])
            last.append(walk[-1])
        todo[wire] = own
    cx_pairs = _load_parities(first, size)
    unload = (cx_pairs if last == first else _load_parities(last, size))[::-1]
    return cx_pairs + interleave_walks(todo, holders) + unload


def _load_parities(wanted: Sequence[int], size: int) -> list[QubitPair]:
    """Put the parities on zero wires; all those of ``t`` inputs take about ``t`` layers.

    One that is another plus one bit gets that bit first, and then the other.
    """
    places = {word: wire for wire, word in enumerate([*gf2.identity(size), *wanted]) if word}
    seeds, sums = list(wanted), []
    for i, word in sorted(enumerate(wanted), key=lambda pair: pair[1]):
        for bit in reversed(gf2.bits(word)):
            if word ^ 1 << bit in places:
                seeds[i] = 1 << bit
                sums.append((places[word ^ 1 << bit], size + i))
                break
    return _pass_on_parities(seeds, size) + sums


def _pass_on_parities(wanted: Sequence[int], size: int) -> list[QubitPair]:
    """Put the parities on zero wires a layer at a time: any wire that holds a part passes it on."""
    held = gf2.identity(size) + [0] * len(wanted)
    lacking = {size + i: word for i, word in enumerate(wanted) if word}
    cx_pairs = []
    while lacking:
        idle: defaultdict[int, dict[int, None]] = defaultdict(dict)
        for wire, word in enumerate(held):
            idle[word][wire] = None
        for wire in sorted(lacking, key=lambda wire: lacking[wire].bit_count()):
            rest = lacking[wire]
            if wire not in idle[held[wire]]:
                continue
            gain, best = max(
                (2 * (word & rest).bit_count() - word.bit_count(), word)
                for word in ([rest] if idle.get(rest) else idle)
                if idle[word]
            )
            if gain > 0:
                del idle[held[wire]][wire]
                cx_pairs.append((next(iter(idle[best])), wire))
                del idle[best][cx_pairs[-1][0]]
                held[wire] ^= best
                lacking[wire] ^= best
                if not lacking[wire]:
                    del lacking[wire]
    return cx_pairs

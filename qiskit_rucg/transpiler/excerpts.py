"""A short stretch that can stand for a long circuit whose texture never changes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import chain, pairwise
from statistics import median

from ..algebra import su2
from ..detection.ops import Op

_STRETCH = 256  # two-qubit gates whose texture is taken together
_SHORTEST = 640  # two-qubit gates in an excerpt
_GATES_A_WIRE = 8  # so that an excerpt of a wide circuit is deep enough to hold a pattern
_SLACK = 12  # by how much a count may stray, beyond a third of its usual value


def excerpt(ops: Sequence[Op], size: int) -> Sequence[Op] | None:
    """Return at most a third of a circuit of one- and two-qubit gates, if the rest looks the same.

    A pattern that was put there on purpose stands out by its gates or by their order.
    """
    places = [place for place, op in enumerate(ops) if len(op.wires) == 2]
    length = max(_SHORTEST, _GATES_A_WIRE * size)
    if len(places) < 3 * length or any(len(op.wires) > 2 and not op.is_directive() for op in ops):
        return None
    count = len(places) // _STRETCH
    ends = [0, *(places[len(places) * i // count] for i in range(1, count)), len(ops)]
    runs = [0] * size
    textures = [_texture(ops[start:end], runs) for start, end in pairwise(ends)]
    for feature in set().union(*textures):
        counts = [texture[feature] for texture in textures]
        usual = median(counts)
        if max(max(counts) - usual, usual - min(counts)) > _SLACK + usual / 3:
            return None
    start = (len(places) - length) // 2
    return ops[places[start] : places[start + length]]


def _texture(ops: Sequence[Op], runs: list[int]) -> Counter[str]:
    """Count the two-qubit gates by name and by what surrounds them.

    Args:
        ops: A stretch of the circuit.
        runs: For each wire, how many two-qubit gates it ends in; brought up to date.
    """
    pairs: list[Op] = []
    last: tuple[int, ...] = ()
    turns = dense = handed = 0
    for op in ops:
        wires = op.wires
        if len(wires) == 2:
            a, b = wires
            pairs.append(op)
            handed += a in last or b in last
            dense += runs[a] > 1 and runs[b] > 1
            runs[a] += 1
            runs[b] += 1
            last = wires
        else:
            turns += op.matrix is None or not su2.is_monomial(op.matrix)
            for wire in wires:
                runs[wire] = 0
    texture = Counter([op.name for op in pairs])
    busiest = max(Counter(chain.from_iterable([op.wires for op in pairs])).values())
    texture.update({"(turns)": turns, "(dense)": dense, "(handed)": handed, "(busiest)": busiest})
    return texture

"""The AND of many wires by relative-phase Toffolis, for use as compute, act, uncompute.

Margolus's gate is a Toffoli up to the sign of one basis state, in 3 CX. If what acts between such
gates and their inverses only reads their wires, the signs cancel. So ``k`` wires become one for ``3
(k - 1)`` CX each way, in a tree of depth ``3 ceil(log2 k)`` if there are enough clean wires. The
AND of four wires, on three clean ones:

    >>> gates, left = compute_and(7, range(4), 1, zeros=range(4, 7))
    >>> len(gates.cx_pairs()), left
    (9, [6])

Reference: this is the chain of Nielsen and Chuang, as described in Bhardwaj, *Multi-Controlled
U-Gate*, balanced.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence

from ...algebra import su2
from ...ir.gate_list import GateList


def compute_and(
    size: int, wires: Sequence[int], arity: int, zeros: Sequence[int] = (), ones: Sequence[int] = ()
) -> tuple[GateList, list[int]] | None:
    """Reduce the AND of the wires to the AND of at most ``arity``, with 3 CX for each wire less.

    ``zeros`` and ``ones`` are work wires in those states. When they run out, wires that a product
    has absorbed serve next: if that product is one then so are they, and if it is zero their state
    does not matter (Khattar and Gidney's conditionally clean ancillas). The supply so doubles.

    Returns:
        The gates and the wires that are left; ``None`` if there are too few work wires.
    """
    out = GateList(size)
    free = deque([(wire, False) for wire in zeros] + [(wire, True) for wire in ones])
    todo = deque(wires)
    done: list[int] = []
    slots = []

    def merge(a: int, b: int, slot: tuple[int, bool]) -> int:
        if slot[1]:
            out.one(su2.X, slot[0])
        out.margolus(a, b, slot[0])
        return slot[0]

    def shrink(queue: deque[int], length: int) -> list[int]:
        absorbed = []
        while len(queue) > length:
            absorbed += [queue.popleft(), queue.popleft()]
            queue.append(merge(absorbed[-2], absorbed[-1], free.popleft()))
        return absorbed

    while len(todo) - arity > len(free):
        if len(free) < (2 if arity == 1 else 1):
            return None
        if arity == 1:  # this batch and all later ones will be joined on a wire that is free now
            slots.append(free.pop())
        else:
            arity -= 1
        batch = deque(todo.popleft() for _ in range(len(free) + 1))
        free.extend([(wire, True) for wire in shrink(batch, 1)])
        done += batch
    shrink(todo, arity)
    done += todo
    for slot in reversed(slots):
        last = done.pop()
        done.append(merge(done.pop(), last, slot))
    return out, done


def conjugate(compute: GateList, body: GateList, wires: Sequence[int] | None = None) -> GateList:
    """Return ``compute``, then ``body`` on the given wires, then the inverse of ``compute``."""
    out = GateList(compute.num_qubits)
    out.extend(compute)
    out.extend(body, wires)
    out.extend(compute.inverse())
    return out

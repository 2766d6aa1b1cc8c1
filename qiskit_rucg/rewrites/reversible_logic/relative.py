"""Flips and multiplexers that are right only up to a diagonal, which their inverse will cancel.

A multiplexed ``Rx(pi)`` is a table of X gates but for a phase on its controls, and it need not
close its last CX gates either. So an X under ``k`` controls takes 6 CX for three, and ``6k - 14``
for more, with no ancilla. A lookup table or a multiplexer on ``k`` controls takes ``2**k - 1``.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from ...algebra import gf2, su2
from ...algebra.gray import gray_rank
from ...algebra.limits import ZERO
from ...algebra.transforms import walsh
from ...ir.gate_list import GateList
from ...patterns.rotations import controlled_gate
from ...patterns.shapes import ControlledRun
from ...synthesis.candidate import Candidate, candidate_of, choose_best
from ...synthesis.controlled.ancilla_free import build_by_parities
from ...synthesis.controlled.conjunction import compute_and, conjugate
from ...synthesis.multiplexers.candidates import rotation_gates
from ...synthesis.multiplexers.tree import ladder_gates
from ...synthesis.table import list_candidates
from ...target.setting import Setting

_QUARTER = math.pi / 2


@lru_cache(maxsize=256)
def build_wide_flip(controls: int, setting: Setting) -> Candidate:
    """An X on the last wire under ``k >= 3`` controls: 6 CX for three, else ``6k - 14``."""
    return choose_best(_wide_flips(controls, setting), setting)


def _wide_flips(controls: int, setting: Setting) -> Iterator[Candidate]:
    """Margolus's gate, with sets of controls for its outer and its middle one.

    The middle is a Z that the outer controls turn into a Y. Unless they are all one it need only be
    diagonal, so it may use them as work wires that are known to be one.
    """
    size, target = controls + 1, controls
    for count in range(1, min(controls - 1, 4)):
        outer = GateList(size)
        outer.one(su2.chain(su2.H, su2.rz(_QUARTER / 2)), target)
        if count == 1:
            outer.cx(0, target)
        else:
            outer.one(su2.H, target)
            outer.extend(
                build_by_parities(count, -_QUARTER, _QUARTER, setting), [*range(count), target]
            )
            outer.one(su2.H, target)
        outer.one(su2.chain(su2.rz(-_QUARTER / 2), su2.H), target)
        for arity in (2, 3):
            if reduced := compute_and(size, range(count, controls), arity, ones=range(count)):
                compute, left = reduced
                middle = GateList(size)
                middle.extend(
                    build_by_parities(len(left), -_QUARTER, _QUARTER, setting), [*left, target]
                )
                yield candidate_of("relative phase", conjugate(outer, conjugate(compute, middle)))


@lru_cache(maxsize=256)
def build_half_turn(controls: int, setting: Setting) -> Candidate:
    """``Rx(pi)`` under controls: a flip but for a phase on the controls alone."""
    gate = controlled_gate(
        range(controls), (1 << controls) - 1, controls, su2.H, -_QUARTER, _QUARTER
    )
    return choose_best(
        list_candidates(ControlledRun(controls + 1, gate.controls, (gate,)), setting), setting
    )


def build_table_flip(marks: np.ndarray, offset: int, setting: Setting) -> Candidate:
    """An X on the last wire where ``marks`` is one: at most ``2**k - 1`` CX, or a shallow network.

    The target walks over the parities of a multiplexed ``Rx(pi)``, from the first to the last and
    not home. Tables with different offsets seldom want the same control at the same time.
    """
    count = len(marks).bit_length() - 1
    angles, shift = walsh(marks * (math.pi / len(marks))), offset % count

    def place(word: int) -> int:
        return gray_rank((word >> shift | word << count - shift) & len(marks) - 1)

    words = sorted(np.flatnonzero(np.abs(angles) > ZERO).tolist(), key=place)
    walk = GateList(count + 1)
    walk.one(su2.H, count)
    for last, word in zip(words[:1] + words, words, strict=False):
        walk.network((bit, count) for bit in gf2.bits(last ^ word))
        walk.rz(float(angles[word]), count)
    walk.one(su2.H, count)
    options = [candidate_of("open walk", walk)]
    if setting.objective != "count" and count > 3:
        closed = GateList(count + 1)
        closed.extend(rotation_gates(marks * math.pi, "x", setting), [count, *range(count)])
        options.append(candidate_of("multiplexed rotation", closed))
    return choose_best(options, setting)


def build_multiplexer(blocks: np.ndarray) -> Candidate:
    """A ladder of at most ``2**k - 1`` CZ, after which only a diagonal is missing."""
    count = len(blocks).bit_length() - 1
    out = GateList(count + 1)
    out.extend(ladder_gates(blocks)[0], [count, *range(count)])
    return candidate_of("up to a diagonal", out)

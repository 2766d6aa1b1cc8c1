"""A beam search for the entanglers that bring each rotation onto one wire, in an allowed order.

A rotation is *ready* once all earlier ones that anticommute with it are done. Each step takes an
entangler that lightens one of the lightest ready rotations, so the search always ends. Among those,
it prefers the one that lightens the coming rotations most, and that can run earliest. For example,
with ``ZZI`` ready and ``ZZZ`` to come, CX(0, 1) finishes the first and halves the work left for the
second.

No string takes more entanglers than its weight when its turn comes. A step scores a window of the
next strings on every pair of wires, so the time is linear in the gates.
"""

from __future__ import annotations

import math
from typing import TypeAlias

import numpy as np

from ...target.cost import Objective
from ...target.stopping import extrapolate
from .entanglers import IMAGES, LETTER_PAIRS, NetworkStep, X, Z
from .weights import Connectivity, histograms

_LOOKAHEAD = 80
"""The rotations that are scored, or two for each wire if that is more."""

_CELLS, _WIDEST_BEAM = 16_000, 8
"""The beam holds about so many letters, at which numpy's own overhead is half of a step's time."""

_DECAY = 1.5
"""A rotation's worth falls with this power of its weight, and of the rotations that it waits for.

This, and the figures below, are fits on molecules and on the SYK model.
"""

_READY_WORTH = 0.5
"""Ready rotations are lightened in any case, so they count little more than the next ones."""

LAYER_PRICE: dict[Objective, float] = {"count": 0.05, "balanced": 0.25, "depth": 0.8}
"""What starting a layer later costs, against a typical entangler's score of one."""

_MOST_SLACK = 8
"""An entangler gets credit for running early only so far before the last layer."""

_DIGITS = 5
"""Scores are rounded, so that no choice depends on the order of a sum."""

_History: TypeAlias = "tuple[NetworkStep, _History] | None"


class _RotationWindow:
    """The rotations that some state of the beam has still to do, as far as it looks ahead.

    Attributes:
        letters: In each state, the images of X and Z on each wire, then the window's strings.
        rows: The place of each string among all rotations. Those of the closing Clifford follow.
        alive: Whether each state has each of them still to do.
        blocks: Whether one must be done before another.
    """

    def __init__(self, strings: np.ndarray, count: int) -> None:
        self._strings, self.count, size = strings, count, len(strings)
        self.length = max(_LOOKAHEAD, 2 * size)
        self.letters = np.hstack([np.eye(size) * X, np.eye(size) * Z]).astype(np.uint8)[None]
        self.rows, self.alive = np.zeros(0, int), np.zeros((1, 0), bool)
        self.loaded, self.blocks = 0, np.zeros((0, 0), np.float32)

    @property
    def strings(self) -> np.ndarray:
        return self.letters[:, :, 2 * len(self._strings) :]

    def refill(self) -> bool:
        """Drop what every state has done and take in more, if a state is running short."""
        size, total = self._strings.shape
        least = int(self.alive.sum(1).min())
        if self.loaded == total or 4 * least > 3 * self.length:
            return False
        new = np.arange(self.loaded, min(self.loaded + self.length - least, total))
        self.loaded += len(new)
        frame, kept = self.letters[:, :, : 2 * size], self.alive.any(0)
        bits = np.vstack([self._strings[:, new] & 1, self._strings[:, new] >> 1]).astype(np.float32)
        x, z = ((side @ bits % 2).astype(np.uint8) for side in (frame & 1, frame >> 1))
        self.letters = np.concatenate([frame, self.strings[:, :, kept], x | z << 1], 2)
        self.alive = np.hstack([self.alive[:, kept], np.ones((len(frame), len(new)), bool)])
        self.rows = rows = np.concatenate([self.rows[kept], new])
        x, z = (
            side.astype(np.float32)
            for side in (self._strings[:, rows] & 1, self._strings[:, rows] >> 1)
        )
        clashes = np.where(rows < self.count, (x.T @ z + z.T @ x) % 2, 1)
        self.blocks = np.triu(clashes * (rows < self.count)[:, None], 1).astype(np.float32)
        return True


class _NetworkBeam:
    """The best few networks of one length."""

    def __init__(
        self, window: _RotationWindow, connectivity: Connectivity, objective: Objective, width: int
    ) -> None:
        size = window.letters.shape[1]
        self.window, self._connectivity, self._width = window, connectivity, width
        self._price = LAYER_PRICE[objective] / connectivity.unit
        self._scores, self._clocks = np.zeros(1), np.zeros((1, size))
        self.histories: list[_History] = [None]
        self.done = np.zeros(1, int)
        halves = (np.arange(2 * size + 1) + 0.5) / connectivity.unit + 1
        self._to_raise = halves**-_DECAY
        self._to_lower = np.concatenate([[0], self._to_raise[:-1]])
        self._lowers, self._raises = (1.0 * (connectivity.changes == s) for s in (-1, 1))

    def rotate(self) -> tuple[np.ndarray, np.ndarray]:
        """Do each rotation that is ready and on one wire. Return all weights and waiting counts."""
        window = self.window
        while True:
            window.refill()
            strings = window.strings
            weights = self._connectivity.weights(strings)
            is_single = (weights == 0) & (window.rows < window.count)
            while True:
                waits = window.alive @ window.blocks
                states, places = np.nonzero(is_single & window.alive & (waits == 0))
                if not len(states):
                    break
                window.alive[states, places] = False
                found = strings[states, :, places]
                for state, row, wire, letter in zip(
                    *(
                        a.tolist()
                        for a in (states, window.rows[places], found.argmax(1), found.max(1))
                    ),
                    strict=True,
                ):
                    self.histories[state] = (
                        NetworkStep((wire,), (letter,), row),
                        self.histories[state],
                    )
                    self.done[state] += 1
                    self._scores[state] += 1
            if not window.refill():
                return weights, waits

    def entangle(self, weights: np.ndarray, waits: np.ndarray) -> None:
        """Add one entangler to each of the best networks that can be had so."""
        window = self.window
        is_ready = window.alive & (waits == 0)
        lightest = np.where(is_ready, weights, np.iinfo(np.int16).max).min(1, keepdims=True)
        wanted = is_ready & (weights == lightest)
        urgency = window.alive * np.where(is_ready, _READY_WORTH, (1 + waits) ** -_DECAY)
        gains, losses = urgency * self._to_lower[weights], urgency * self._to_raise[weights]
        pairs = self._connectivity.pairs(window.strings, wanted)
        gained, lost, served = histograms(pairs, len(self._lowers), gains, losses, wanted)
        scores = gained @ self._lowers - lost @ self._raises
        scores /= np.sqrt((gains**2).sum(1)).mean()
        states, a, b, _ = pairs
        ends = np.maximum(self._clocks[states, a], self._clocks[states, b]) + 1
        lateness = np.maximum(ends - self._clocks.max(1)[states], -_MOST_SLACK)
        scores += self._scores[states, None]
        chosen, kinds = (served @ self._lowers).nonzero()
        best = self._best(scores[chosen, kinds] - self._price * lateness[chosen])
        chosen, kinds = chosen[best], kinds[best]
        # Running early helps the choice, but only a new layer is a lasting cost.
        self._scores = scores[chosen, kinds] - self._price * np.maximum(lateness[chosen], 0)
        states, a, b, new = states[chosen], a[chosen], b[chosen], np.arange(len(chosen))
        letters = window.letters = window.letters[states]
        codes = 4 * letters[new, a] + letters[new, b]
        images = IMAGES.reshape(-1, 2).take(IMAGES.shape[1] * kinds[:, None] + codes, 0)
        letters[new, a], letters[new, b] = images[..., 0], images[..., 1]
        window.alive, self.done, self._clocks = (
            window.alive[states],
            self.done[states],
            self._clocks[states],
        )
        self._clocks[new, a] = self._clocks[new, b] = ends[chosen]
        self.histories = [
            (NetworkStep((first, second), LETTER_PAIRS[kind]), self.histories[state])
            for state, first, second, kind in zip(
                *(v.tolist() for v in (states, a, b, kinds)), strict=True
            )
        ]

    def _best(self, ranks: np.ndarray) -> np.ndarray:
        """Return the places of the best ranks. Equal ones are mostly the same network twice."""
        rounded = -ranks.round(_DIGITS)
        order = rounded.argsort(kind="stable")[: 3 * self._width]
        leading, is_new = rounded[order], np.ones(len(order), bool)
        is_new[1:] = leading[1:] > leading[:-1]
        return order[is_new][: self._width]


def search_network(
    strings: np.ndarray,
    closing: np.ndarray,
    connectivity: Connectivity,
    objective: Objective,
    most_gates: float = math.inf,
    widest_beam: int = _WIDEST_BEAM,
) -> list[NetworkStep] | None:
    """Return entanglers with the rotations among them; ``None`` if they would be too many.

    Args:
        strings: The letters of the rotations, in time order. None is the identity.
        closing: The letters of the closing Clifford's strings, which are lightened towards the end.
        connectivity: Where entanglers may act.
        objective: What to minimise.
        most_gates: A network with more entanglers is of no use.
        widest_beam: The most networks to keep.
    """
    size, count = strings.shape
    window = _RotationWindow(np.hstack([strings, closing]), count)
    width = min(max(_CELLS // (size * window.length), 1), widest_beam)
    beam, gates = _NetworkBeam(window, connectivity, objective, width), 0
    while True:
        weights, waits = beam.rotate()
        if (done := beam.done.max()) == count:
            break
        if extrapolate(gates - size, done / count) > most_gates:
            return None
        beam.entangle(weights, waits)
        gates += 1
    steps, history = [], beam.histories[int(beam.done.argmax())]
    while history is not None:
        steps.append(history[0])
        history = history[1]
    return steps[::-1]

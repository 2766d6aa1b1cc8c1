"""Binary reflected Gray codes."""

from __future__ import annotations


def gray_flips(width: int) -> list[int]:
    """Return the bit that each of the ``2**width - 1`` steps of the open Gray path flips."""
    flips: list[int] = []
    for bit in range(width):
        flips = [*flips, bit, *flips]
    return flips


def gray_cycle(width: int) -> list[int]:
    """Return the flips of the Gray path and the one that leads back to zero."""
    return [*gray_flips(width), width - 1] if width else []


def gray_rank(word: int) -> int:
    """Return the position of a word in the Gray code."""
    shift = 1
    while word >> shift:
        word ^= word >> shift
        shift *= 2
    return word

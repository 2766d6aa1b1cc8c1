"""Parity networks: CX schedules that depend on a set of parities alone, never on angles.

A network is a list of ``(control, target)`` pairs. Run on wires that hold the input bits, it puts
each wanted parity on some wire at some time, and it ends with every wire as it began.
"""

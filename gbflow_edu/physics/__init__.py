"""Voltages and flows as phasors. This shares nothing with the equations, so it can check their answers."""

from ..moved import add_old_paths

add_old_paths(__name__)

"""Turns a formula and a frame into a model matrix."""

"""Formal verification of railway interlocking logic."""

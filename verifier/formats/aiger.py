"""AIGER, the and-inverter graphs of the hardware model checking competition (Biere, Heljanko and Wieringa)."""

from verifier.formats.aiger_writer import to_bytes

__all__ = ["to_bytes"]

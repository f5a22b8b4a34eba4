"""Specification to transition system, properties and lemmas; solver traces to railway events."""

"""A station's own logic in the place of the table-driven interlocking, and two stations side by side."""

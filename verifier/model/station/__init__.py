"""A station as one transition system: the railway moves, then the interlocking runs a cycle on what it detects."""

"""Device automata, their equations and their synthesis."""

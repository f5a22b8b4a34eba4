"""The properties of a station. Each file holds one principle: its part of the logic, its property and its lemmas."""

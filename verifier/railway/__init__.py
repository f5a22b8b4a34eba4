"""The layout, the route table and what can be said of them without a solver."""

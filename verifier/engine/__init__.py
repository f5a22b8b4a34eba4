"""Logic, solvers and model checking. Knows nothing of railways."""

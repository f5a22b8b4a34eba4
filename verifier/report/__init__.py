"""Results to terminal text, JSON, JUnit and HTML."""

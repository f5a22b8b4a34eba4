"""Other tools' files to specification and back."""

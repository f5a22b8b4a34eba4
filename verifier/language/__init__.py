"""`.ilk` text to specification and back, with diagnostics."""

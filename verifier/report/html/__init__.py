"""The proof report: one page that needs no network, works without its script, and prints on A4."""

from verifier.report.html.page import render

__all__ = ["render"]

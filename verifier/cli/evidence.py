"""What `verify FILE` leaves behind for an assessor: reports and a certificate."""

from collections.abc import Sequence
from pathlib import Path

from verifier.cli.verdicts import Outcome
from verifier.diagnostics import InputError, Place, error
from verifier.specification import Reading
from verifier.writing import check_destination, write


def check_report_destination(path: Path, files: Sequence[str]) -> None:
    """Going by the suffix also keeps `verify --report *.ilk` from costing the user a station."""
    check_destination(path, files)
    if path.suffix.lower() not in (".html", ".htm", ".pdf"):
        message = "the name of a report must end in .html or .pdf"
        raise InputError(error("unknown-format", message, Place(str(path)), "name the report: --report report.html"))
    if _is_pdf(path):
        from verifier.report.pdf import printer

        printer()


def write_reports(
    paths: Sequence[Path], outcomes: Sequence[Outcome], command: str, only: Sequence[str], inputs: Sequence[str]
) -> None:
    """Whatever the verdict, so that no earlier report is left to stand for this run."""
    from verifier.report.html import render
    from verifier.report.pdf import to_pdf

    files = [(Reading(each.specification, each.result.sources), each.result) for each in outcomes]
    page = render(files, command, only=only)
    for path in paths:
        write(path, to_pdf(page) if _is_pdf(path) else page, inputs)


def _is_pdf(path: Path) -> bool:
    return path.suffix.lower() == ".pdf"

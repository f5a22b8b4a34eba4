"""Makes the sample reports and the README's picture: `python reports/make.py`. Needs the `pdf` extra and pdftoppm."""

import io
import os
import subprocess
import sys
from pathlib import Path

from PIL import Image, ImageOps

from verifier.cli.main import main
from verifier.report.pdf import to_pdf

SAMPLES = {"proved": ("stations/junction.ilk", 0), "violated": ("stations/faulty/trailing-point.ilk", 1)}
# The sample, and a phrase: the picture shows the page that has it most often.
PAGES = [("proved", "SHA-256"), ("proved", "Sheet "), ("violated", "Trains on")]
MARGIN = 10


def page_with(phrase: str, pdf: bytes) -> Image.Image:
    pages = subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True, check=True).stdout.split(b"\f")
    number = str(1 + pages.index(max(pages, key=lambda page: page.count(phrase.encode()))))
    command = ["pdftoppm", "-png", "-r", "84", "-f", number, "-l", number, "-"]
    image = Image.open(io.BytesIO(subprocess.run(command, input=pdf, capture_output=True, check=True).stdout))
    return ImageOps.expand(image, MARGIN, "#d5dae1")


def make() -> None:
    os.chdir(Path(__file__).resolve().parent.parent)
    for name, (station, expected) in SAMPLES.items():
        if main([station, "--report", f"reports/{name}.html"]) != expected:
            sys.exit(f"{station} is no longer {name}")
    pdfs = {name: to_pdf(Path(f"reports/{name}.html").read_text(encoding="utf-8")) for name in SAMPLES}
    pages = [page_with(phrase, pdfs[name]) for name, phrase in PAGES]
    picture = Image.new("RGB", (sum(page.width for page in pages), pages[0].height))
    for n, page in enumerate(pages):
        picture.paste(page, (n * page.width, 0))
    picture.quantize(96, Image.Quantize.FASTOCTREE).save("reports/report.png", optimize=True)


if __name__ == "__main__":
    make()

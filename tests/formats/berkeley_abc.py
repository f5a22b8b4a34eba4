"""Berkeley ABC as a second opinion on an AIGER file."""

import shutil
import subprocess

import pytest

ABC = shutil.which("berkeley-abc") or shutil.which("abc")
needs_abc = pytest.mark.skipif(ABC is None, reason="Berkeley ABC is not installed")


def abc_finds_safe(*paths):
    """For each binary AIGER file, whether `pdr` proves that no output is ever true. The files share a folder."""
    script = "; ".join(f"read {path.name}; pdr" for path in paths)
    said = subprocess.run([ABC, "-c", script], cwd=paths[0].parent, capture_output=True, text=True, timeout=120).stdout
    verdicts = [line for line in said.splitlines() if "Property proved" in line or "was asserted in frame" in line]
    assert len(verdicts) == len(paths), said
    return ["Property proved" in line for line in verdicts]

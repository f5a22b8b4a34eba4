"""Runs the command in this process, as a user would from a shell."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

from jsonschema import Draft202012Validator

from verifier.cli.main import main

SCHEMA = json.loads((Path(__file__).parents[2] / "docs" / "results.schema.json").read_text(encoding="utf-8"))


class Ran(NamedTuple):
    exit: int
    out: str
    err: str

    @property
    def files(self):
        """The files of the JSON output, which must fit the published schema."""
        return validated(self.out)["files"]


def verify(*arguments):
    out, err = (io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True) for _ in range(2))
    with redirect_stdout(out), redirect_stderr(err):
        code = main([str(argument) for argument in arguments])
    return Ran(code, out.buffer.getvalue().decode(), err.buffer.getvalue().decode())


def validated(text):
    """The published schema lets keys be added in future. Ours must all be in it today."""
    document = json.loads(text)
    closed = {"additionalProperties": False}
    definitions = {name: closed | part if "properties" in part else part for name, part in SCHEMA["$defs"].items()}
    Draft202012Validator(SCHEMA | closed | {"$defs": definitions}).validate(document)
    return document

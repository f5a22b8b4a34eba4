"""Ties a certificate to its inputs: compiles them again, and compares the systems and properties with its own.

This is the one part of a recheck that relies on the tool's readers and model, so it stands outside `verifier.recheck`.
"""

import os
from collections.abc import Iterator

from verifier.automata.agreement import blocks
from verifier.diagnostics import InputError
from verifier.engine.settings import Deadline
from verifier.engine.system import System
from verifier.model.automaton_blocks import BlockProof
from verifier.model.automaton_claims import ClaimProof
from verifier.model.circuit_file import circuit_problem
from verifier.model.problem import Problem
from verifier.reading import read
from verifier.recheck.certificate import Certificate
from verifier.report.certificate import properties_of, system_script
from verifier.report.terminal_text import listed
from verifier.specification import Specification
from verifier.version import VERSION

_MOST_NAMES = 4


def translation_failures(certificate: Certificate) -> list[str]:
    failures = list(_differences(certificate))
    if failures and certificate.version != VERSION:
        failures.append(
            f"it was made by release {certificate.version}, which may have compiled its inputs differently from "
            f"{VERSION}: recheck it with that release, or with --trust-translation"
        )
    return failures


def _differences(certificate: Certificate) -> Iterator[str]:
    file = os.path.normpath(certificate.file)
    reading = read(certificate.file.parent.resolve() / certificate.file.name)
    try:
        if errors := [each for each in reading.diagnostics if each.severity == "error"]:
            raise InputError(*errors)
        compiled = [problem for problem in _problems_checked(reading.specification) if problem.obligations]
    except InputError as refusal:
        yield f"{file} cannot be compiled: {refusal.diagnostics[0].message}"
        return
    asked = [each for problem in compiled for each in properties_of(problem)]
    proofs = [proof for proof in certificate.proofs if proof.properties]
    certified = [each for proof in proofs for each in proof.properties]
    if missing := sorted({*asked} - {*certified}):
        yield f"it leaves out these properties of {file}: {listed([str(each) for each in missing], _MOST_NAMES)}"
    elif asked != certified or len(compiled) != len(proofs):
        yield f"its properties are not those of {file}"
    else:
        for problem, proof in zip(compiled, proofs, strict=True):
            if system_script(problem).take() != proof.texts["system.smt2"]:
                yield f"{proof.name}: the system is not the one that {file} compiles to"


def _problems_checked(specification: Specification) -> Iterator[Problem]:
    """Every problem that `checking.check` solves, in its order: a station's device automata are among them."""
    automata = list(specification.automata)
    if specification.circuit:
        yield circuit_problem(specification.circuit)
    if specification.station:
        from verifier.model.station.compilation import compile_station

        compiled = compile_station(specification.station, specification.automata, Deadline())
        yield compiled.problem
        automata[:0] = [each for each in compiled.railway.catalogue.defaults.values() if each not in automata]
    for automaton in automata:
        if chosen := blocks(automaton):
            yield BlockProof(System(), automaton, chosen).problem
        if automaton.claims:
            yield ClaimProof(System(), automaton, automaton.claims).problem

"""The three obligations as standard SMT-LIB scripts, for any solver. Each must be answered `unsat`."""

from collections.abc import Iterable, Sequence

from verifier.recheck.model import Literal, Model

OBLIGATIONS = ("initiation", "consecution", "safety")


def obligation_scripts(definitions: str, model: Model, excluded: Sequence[int]) -> dict[str, str]:
    """`definitions` is the text of the system and the invariant. `excluded` are the targets that are never true."""
    invariant = [f"invariant.{number}" for number in range(len(model.invariant))]
    step = [*invariant, *(f"allowed.{number}" for number in range(len(model.allowed)))]

    def script(purpose: str, more: str, assumed: Iterable[str], claimed: Sequence[str]) -> str:
        assertions = "".join(f"(assert {term})\n" for term in assumed)
        denial = f"(assert (not (and true true {' '.join(claimed)})))\n"
        return f"{definitions}; {purpose}\n{more}{assertions}{denial}(check-sat)\n(exit)\n"

    start = [f"(= {latch} initial.{latch})" for latch in model.initial]
    after = [_after(literal) for literal in model.invariant]
    safe = [f"(not target.{number})" for number in excluded]
    return {
        "initiation": script("Initiation: the invariant holds in every initial state.", "", start, invariant),
        "consecution": script("Consecution: every allowed step keeps the invariant.", _next_state(model), step, after),
        "safety": script("Safety: no allowed step from within the invariant hits these targets.", "", step, safe),
    }


def _next_state(model: Model) -> str:
    """The invariant's gates again, of the latches' next values."""
    needed = model.cone(model.invariant)
    terms = {latch: f"next.{latch}" for latch in model.latches if latch in needed}
    for gate, operands in model.gates.items():
        if gate in needed:
            terms[gate] = f"(and {' '.join(map(_after, operands))})"
    return "".join(f"(define-fun {symbol}.after () Bool {term})\n" for symbol, term in terms.items())


def _after(literal: Literal) -> str:
    term = "true" if literal.symbol == "true" else f"{literal.symbol}.after"
    return term if literal.positive else f"(not {term})"

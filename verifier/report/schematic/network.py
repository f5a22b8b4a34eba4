"""The layout as junctions joined by runs of plain track, each heading from left to right."""

from __future__ import annotations

import random
from collections.abc import Collection, Sequence
from typing import NamedTuple

import networkx

from verifier.railway.joints import Port
from verifier.railway.plan import Move, Plan

Node = tuple[str, str]  # a junction and "", or the port at which the drawn track stops

_FAR_SIDE = ("b", "d", "normal", "reverse")
_MOST_ATTEMPTS, _MOST_EFFORT = 120, 8_000


class End(NamedTuple):
    """Where a run meets a junction by `port` or, at a tip, stops after `port`."""

    port: Port
    tip: bool

    @property
    def node(self) -> Node:
        return self.port if self.tip else (self.port[0], "")


class Run(NamedTuple):
    left: End
    right: End
    tracks: tuple[Move, ...]

    def turned(self) -> Run:
        tracks = (move._replace(entry=move.exit, exit=move.entry) for move in reversed(self.tracks))
        return Run(self.right, self.left, tuple(tracks))

    def ports(self) -> list[Port]:
        """Those of its junctions and tracks, from left to right."""
        inner = [port for move in self.tracks for port in (move.entry, move.exit)]
        return [self.left.port] * (not self.left.tip) + inner + [self.right.port] * (not self.right.tip)


def runs_of(plan: Plan) -> list[Run]:
    """No path of these runs comes back to where it began. A tip at which the plan's track goes on is a cut."""
    cuts = _openings(plan)
    joining = [run for run in _runs(plan, cuts) if not run.left.tip and not run.right.tip]
    flipped, severed = _best_orientation(plan, joining)
    for run in severed:
        cuts |= _cut(plan, run.ports()[::2])
    runs = [run if _heads_right(plan, run, flipped) else run.turned() for run in _runs(plan, cuts)]
    return _as_written(runs)


def _runs(plan: Plan, cuts: Collection[Port]) -> list[Run]:
    def beyond(port: Port) -> Port | None:
        return None if port in cuts else plan.across(port)

    ports = [port for element in plan.elements for port in plan.ports(element)]
    starts = [End(port, tip=False) for port in ports if plan.elements[port[0]].kind != "track"]
    starts += [End(port, tip=True) for port in ports if not beyond(port)]
    runs: dict[End, Run] = {}
    for start in starts:
        if start in runs:
            continue
        tracks: list[Move] = []
        last, entry = start.port, start.port if start.tip else beyond(start.port)
        while entry and plan.elements[entry[0]].kind == "track":
            tracks += plan.moves_from[entry]
            last = tracks[-1].exit
            entry = beyond(last)
        finish = End(entry or last, tip=not entry)
        runs[finish] = Run(start, finish, tuple(tracks))
    return list(runs.values())


def _openings(plan: Plan) -> set[Port]:
    """A cut in each ring that has no junction."""
    seen = {move.element for run in _runs(plan, ()) for move in run.tracks}
    cuts: set[Port] = set()
    for name, element in plan.elements.items():
        if element.kind == "track" and name not in seen:
            port: Port | None = (name, "a")
            cuts |= _cut(plan, [(name, "a")])
            while port and port[0] not in seen:
                seen.add(port[0])
                port = plan.across(plan.moves_from[port][0].exit)
    return cuts


def _cut(plan: Plan, ports: Sequence[Port]) -> set[Port]:
    """Both sides of the joint nearest the middle, if possible one with no signal."""
    joints = [{port, plan.across(port) or port} for port in ports]
    middle = (len(joints) - 1) / 2
    return joints[
        min(range(len(joints)), key=lambda n: (any(p in plan.stop_signals for p in joints[n]), abs(n - middle)))
    ]


def _rigid_part(plan: Plan, port: Port) -> Port:
    """Stands for the ports that turn round together. The two roads of a plain diamond are free of each other."""
    return port[0], "c" if plan.elements[port[0]].kind == "diamond" and port[1] in ("c", "d") else ""


def _heads_right(plan: Plan, run: Run, flipped: Collection[Port]) -> bool:
    """A run is walked from a junction if it has one, so one that starts at a tip can lie either way."""
    return run.left.tip or (run.left.port[1] in _FAR_SIDE) != (_rigid_part(plan, run.left.port) in flipped)


def _best_orientation(plan: Plan, runs: Sequence[Run]) -> tuple[set[Port], list[Run]]:
    """The junctions to turn round and the runs to cut: few, in plain track, and leaving a short drawing."""
    chance = random.Random(0)
    attempts = []
    for _ in range(max(1, min(_MOST_ATTEMPTS, _MOST_EFFORT // (len(runs) + 1)))):
        order = sorted(runs, key=lambda run: chance.random() + 0.8 * bool(run.tracks))
        flipped, reversing = _orientation(plan, order)
        onward = [run if _heads_right(plan, run, flipped) else run.turned() for run in order if run not in reversing]
        closing, depth = _ring_closers(onward)
        severed = [run for run in order if run in reversing] + closing
        if not severed:
            return flipped, []
        attempts.append(((sum(2 if run.tracks else 5 for run in severed), depth), flipped, severed))
    return min(attempts, key=lambda attempt: attempt[0])[1:]


def _orientation(plan: Plan, runs: Sequence[Run]) -> tuple[set[Port], set[Run]]:
    """Takes the runs in order. Those that would join two left sides or two right sides reverse a train's heading."""
    flipped: set[Port] = set()
    groups: dict[Port, set[Port]] = {}
    reversing = set()
    for run in runs:
        parts = (_rigid_part(plan, end.port) for end in (run.left, run.right))
        one, other = (groups.setdefault(part, {part}) for part in parts)
        agrees = _heads_right(plan, run, flipped) != _heads_right(plan, run.turned(), flipped)
        if one is not other:
            smaller, larger = sorted((one, other), key=len)
            if not agrees:
                flipped ^= smaller
            larger |= smaller
            groups.update(dict.fromkeys(smaller, larger))
        elif not agrees:
            reversing.add(run)
    return flipped, reversing


def _ring_closers(runs: Sequence[Run]) -> tuple[list[Run], int]:
    """The runs that, taken in order, would close a ring; and the longest chain of the others."""
    whole: networkx.DiGraph[Node] = networkx.DiGraph([(run.left.node, run.right.node) for run in runs])
    ring = {node: n for n, nodes in enumerate(networkx.strongly_connected_components(whole)) for node in nodes}
    kept: networkx.DiGraph[Node] = networkx.DiGraph()
    kept.add_nodes_from(whole)
    closing = []
    for run in runs:
        left, right = run.left.node, run.right.node
        if ring[left] == ring[right] and networkx.has_path(kept, right, left):
            closing.append(run)
        else:
            kept.add_edge(left, right)
    return closing, len(list(networkx.topological_generations(kept)))


def _as_written(runs: Sequence[Run]) -> list[Run]:
    """Mirrors each connected part, if need be, so that most `between A and B` have A on the left."""
    graph: networkx.Graph[Node] = networkx.Graph([(run.left.node, run.right.node) for run in runs])
    part = {node: n for n, nodes in enumerate(networkx.connected_components(graph)) for node in nodes}
    votes = dict.fromkeys(part.values(), 0)
    for run in runs:
        votes[part[run.left.node]] += sum(1 if move.entry[1] == "a" else -1 for move in run.tracks)
    return [run if votes[part[run.left.node]] >= 0 else run.turned() for run in runs]

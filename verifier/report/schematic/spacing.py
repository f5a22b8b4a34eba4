"""Positions along one axis, as close as their least distances allow (Gansner et al., 1993)."""

from collections import deque
from collections.abc import Hashable, Iterable
from typing import Generic, TypeVar

import networkx

Thing = TypeVar("Thing", bound=Hashable)


class Spacing(Generic[Thing]):
    def __init__(self, things: Iterable[Thing]) -> None:
        self._graph: networkx.DiGraph[Thing] = networkx.DiGraph()
        self._graph.add_nodes_from(things, demand=0)

    def keep(self, before: Thing, after: Thing, distance: float, pull: int = 0) -> None:
        """At least `distance` apart, and drawn together by `pull`. Such demands must form no cycle."""
        graph, cost = self._graph, -round(distance)
        if graph.has_edge(before, after):
            cost = min(cost, graph[before][after]["weight"])
        graph.add_edge(before, after, weight=cost)
        graph.nodes[before]["demand"] -= pull
        graph.nodes[after]["demand"] += pull

    def keep_if_possible(self, before: Thing, after: Thing, distance: float) -> None:
        if not networkx.has_path(self._graph, after, before):
            self.keep(before, after, distance)

    def positions(self) -> dict[Thing, int]:
        """The dual of this linear programme is a flow. Wherever that flows, the distance is the least allowed."""
        graph = self._graph
        _, flow = networkx.network_simplex(graph)
        pushes: dict[Thing, list[tuple[Thing, int]]] = {thing: [] for thing in graph}
        for before, after in graph.edges:
            cost = graph[before][after]["weight"]
            pushes[before].append((after, -cost))
            if flow[before][after]:
                pushes[after].append((before, cost))
        position = dict.fromkeys(graph, 0)
        pending = deque(networkx.topological_sort(graph))
        waiting = set(pending)
        while pending:
            thing = pending.popleft()
            waiting.remove(thing)
            for other, distance in pushes[thing]:
                if position[other] < position[thing] + distance:
                    position[other] = position[thing] + distance
                    if other not in waiting:
                        waiting.add(other)
                        pending.appendleft(other)
        return position

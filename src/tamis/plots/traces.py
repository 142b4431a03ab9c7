"""A page that steps through a run of a published algorithm. `trace.js` replays its steps."""

from __future__ import annotations

import json
import math
from base64 import b64encode
from hashlib import sha256
from html import escape
from importlib.resources import files
from itertools import product
from string import Template
from typing import Any

from tamis.model.domain import Value
from tamis.model.model import Model
from tamis.model.ordering import Order
from tamis.plots.diagram import Diagram, as_svg
from tamis.plots.graphs import constraint_graph
from tamis.plots.picture import Page
from tamis.plots.sizes import require_small
from tamis.spelling import pluralised, printable, shortened
from tamis.textbook import AC5, PC5
from tamis.textbook.base import steps
from tamis.textbook.base.relations import Relation
from tamis.textbook.recording import QueueChange, Recording
from tamis.textbook.registry import find
from tamis.textbook.running import Outcome, order_for, perform

MOST_STEPS = 20_000
# The page shows supports on constraints of this many combinations each, and in all.
MOST_TUPLES, MOST_TUPLES_IN_ALL = 10_000, 200_000

_SECONDS = 10
_MOST_DRAWN_VERTICES, _MOST_DRAWN_EDGES = 40, 100
# Longer labels spread the graph, which is then too small to read in its column.
_LONGEST_EDGE_LABEL = 10
_LONGEST_NAME, _LONGEST_LINE, _MOST_ITEMS_SPELLED = 60, 300, 8

Frame = dict[str, Any]


def trace(model: Model, algorithm: str | AC5 | PC5 = "ac3", *, order: Order | None = None) -> Page:
    """A page that steps through a published algorithm: its domains, queue and lost supports.

    `order` is for `dac`. The page has the first 20,000 steps, and says if there are more.
    """
    require_small(model, "a trace page")
    entry = find(algorithm)
    indices = None if order is None else order_for(entry, model, order)
    recording = Recording(model, entry.name, MOST_STEPS, _SECONDS)
    outcome = perform(entry, recording, indices)
    replay = _Replay(model, recording)
    frames = replay.frames(outcome)
    graph = constraint_graph(model)
    if any(len(edge.label) > _LONGEST_EDGE_LABEL for edge in graph.edges):
        graph.edges = [edge._replace(label="") for edge in graph.edges]
    is_drawn = len(graph.vertices) <= _MOST_DRAWN_VERTICES and len(graph.edges) <= _MOST_DRAWN_EDGES
    data = {
        "variables": [
            {"name": _name(v.name), "values": [_name(v.given(value)) for value in domain]}
            for v, domain in zip(model.variables, model.domains, strict=True)
        ],
        "relations": replay.relations(),
        "edges": _scopes_of_edges(graph, len(model.variables)) if is_drawn else [],
        "frames": frames,
    }
    title = f"{entry.name}, step by step"
    page, style, script = (
        files("tamis.plots").joinpath(f"trace.{ending}").read_text("utf-8")
        for ending in ("html", "css", "js")
    )
    html = Template(page).substitute(
        title=escape(printable(title)),
        summary=escape(f"{graph.summary}. {_ending(outcome, recording)}"),
        style=style,
        graph=as_svg([graph], has_titles=False) if is_drawn else "",
        # With no "<" in it, a name cannot end the element.
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        script=script,
        digest=b64encode(sha256(script.encode()).digest()).decode(),
    )
    return Page(f"{title}, {pluralised(len(frames) - 1, 'step')}", html)


def _name(item: object) -> str:
    return printable(shortened(str(item), _LONGEST_NAME))


def _ending(outcome: Outcome, recording: Recording) -> str:
    if outcome.timed_out:
        is_full = len(recording.events) > MOST_STEPS
        limit = f"{MOST_STEPS:,} steps" if is_full else f"{_SECONDS} seconds"
        return f"The run goes on, but the page stops at its limit of {limit}."
    checks = pluralised(outcome.checks, "check")
    if outcome.wiped_out:
        return f"After {checks}, a wipe-out shows that there is no solution."
    removed = pluralised(
        sum(isinstance(event, steps.Removed) for event in recording.events), "value"
    )
    return (
        f"The closure ({outcome.algorithm.level}) is reached with {checks} and {removed} removed."
    )


def _scopes_of_edges(graph: Diagram, variables: int) -> list[list[int]]:
    joined: dict[int, list[int]] = {}
    for edge in graph.edges:
        joined.setdefault(edge.first, []).append(edge.second)
    return [[a, b] if a < variables else joined[a] for a, b, *_ in graph.edges]


class _Replay:
    """Turns events into frames. A frame names a variable, a value or a relation by its index.

    Its `cells` are the values that it is about, and `scope` the variables. `subject` is the value
    whose supports on `relation` are in question.
    """

    def __init__(self, model: Model, recording: Recording) -> None:
        self._model, self._recording = model, recording
        self._by_scope = {frozenset(relation.scope): relation for relation in recording.relations}
        self._numbers: dict[Relation, int] = {}
        self._revised: list[int] = []  # the variables of the last revision, its subject first
        self._is_supposing = False

    def frames(self, outcome: Outcome) -> list[Frame]:
        frames: list[Frame] = [{"kind": "start", "text": "The domains as they are declared"}]
        events = self._recording.events
        # The last event of a run that was cut short is a note on its time limit.
        for place, event in enumerate(events[:-1] if outcome.timed_out else events):
            if not isinstance(event, QueueChange):
                text = printable(shortened(str(event).strip(), _LONGEST_LINE))
                frames.append({"kind": event.kind, "text": text} | self._details(event, place))
            elif event.kind == frames[-1]["kind"] == "enqueued":
                frames[-1]["items"].append(_name(event.item))
            else:
                frames.append({"kind": event.kind, "items": [_name(event.item)]})
        for frame in frames:
            if items := frame.get("items"):
                words = (
                    ", ".join(items)
                    if len(items) <= _MOST_ITEMS_SPELLED
                    else f"{len(items):,} items"
                )
                is_added = frame["kind"] == "enqueued"
                frame["text"] = (
                    f"add {words} to the queue" if is_added else f"take {words} from the queue"
                )
        kind = "cut" if outcome.timed_out or outcome.wiped_out else "end"
        return [*frames, {"kind": kind, "text": _ending(outcome, self._recording)}]

    def _details(self, step: steps.Step, place: int) -> Frame:
        match step:
            case steps.Revised():
                self._revised = [self._model[n].index for n in step.variables + step.against]
                frame = self._on(self._revised)
                if step.value is not None:
                    frame["subject"] = self._cell(step.variables[0], step.value)
                return frame
            case steps.Checked() | steps.RemovedPair() | steps.Propagated():
                cells = [self._cell(*pair) for pair in step.values.items()]
                frame = self._on([i for i, _ in cells]) | {"cells": cells}
                if isinstance(step, steps.Checked):
                    revised = (cell for cell in cells if cell[:1] == self._revised[:1])
                    frame |= {"allowed": step.allowed, "subject": next(revised, cells[0])}
                return frame
            case steps.Removed() | steps.SetAside():
                i, _ = cell = self._cell(step.variable, step.value)
                scope = self._revised if self._revised[:1] == [i] else [i]
                if place in self._recording.unsupported_in:
                    scope = [i, self._recording.unsupported_in[place]]
                elif isinstance(step, steps.Removed) and self._is_supposing:
                    scope = [i]
                return self._on(scope) | {"cells": [cell], "subject": cell}
            case steps.Supposed() | steps.SupportList():
                self._is_supposing = isinstance(step, steps.Supposed)
                cell = self._cell(step.variable, step.value)
                return {"scope": cell[:1], "cells": [cell]}
            case steps.SupportCount():
                cell = self._cell(step.variable, step.value)
                return self._on([cell[0], self._model[step.against].index]) | {"subject": cell}
            case steps.LookedUp():
                return self._on(self._revised)
        return {}

    def _cell(self, name: str, value: Value) -> list[int]:
        index = self._model[name].index
        return [index, self._model.domains[index].index(value)]

    def _on(self, scope: list[int]) -> Frame:
        if (relation := self._by_scope.get(frozenset(scope))) is None:
            return {"scope": scope}
        return {"scope": scope, "relation": self._numbers.setdefault(relation, len(self._numbers))}

    def relations(self) -> list[dict[str, Any]]:
        """Those that the frames name, with their allowed tuples unless they are too many."""
        listed, room = [], MOST_TUPLES_IN_ALL
        for relation in self._numbers:
            # Without the values that break a unary constraint, which no algorithm checks.
            values = [self._recording.values[i] for i in relation.scope]
            entry: dict[str, Any] = {"scope": relation.scope}
            if (size := math.prod(map(len, values))) <= min(MOST_TUPLES, room):
                room -= size
                domains = [self._model.domains[i] for i in relation.scope]
                entry["values"] = [
                    list(map(domain.index, own))
                    for domain, own in zip(domains, values, strict=True)
                ]
                rows = zip(product(*entry["values"]), product(*values), strict=True)
                entry["tuples"] = [indices for indices, row in rows if relation.holds(row)]
            listed.append(entry | {"label": printable(shortened(relation.label, _LONGEST_LINE))})
        return listed

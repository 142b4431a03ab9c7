"""Search trees side by side, with what each node removed."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from typing import Any

from tamis.api.enforce import enforce
from tamis.api.results import Status
from tamis.clock import Clock
from tamis.errors import LimitError, ModelError
from tamis.model.domain import Domain
from tamis.model.model import Model
from tamis.model.ordering import Order, ordered_indices
from tamis.plots.diagram import FAILURE, PLAIN, SOLUTION, Diagram, Edge, Vertex, as_dot, as_svg
from tamis.plots.picture import Picture
from tamis.plots.sizes import require_small
from tamis.solver.levels import LEVELS, find_level
from tamis.spelling import pluralised, printable, shortened, suggestion
from tamis.textbook.backtracking import (
    VALUE_ORDERS,
    VARIABLE_ORDERS,
    Backtracking,
    Closure,
    Domains,
    Node,
)
from tamis.textbook.base.meter import TimeIsUp
from tamis.textbook.base.network import Network
from tamis.textbook.registry import ALGORITHMS, Algorithm, find
from tamis.textbook.running import perform

MOST_NODES, MOST_TREES = 5_000, 8

_TITLES = {"bt": "Backtracking", "fc": "Forward checking"}
_MOST_LINES, _LONGEST_PART, _LONGEST_TOOLTIP = 8, 30, 400


@dataclass
class Tree:
    """One search. `nodes` counts the assignments, and `checks` is known for `bt` and `fc`."""

    title: str
    nodes: int
    checks: int | None
    solutions: list[dict[str, Any]]
    # Whether a limit on nodes or time ended the search.
    is_cut: bool
    root: Node = field(repr=False)

    @property
    def summary(self) -> str:
        figures = [pluralised(self.nodes, "node")]
        figures += [] if self.checks is None else [pluralised(self.checks, "check")]
        figures.append(pluralised(len(self.solutions), "solution"))
        return ", ".join(figures) + ", stopped at the limit" * self.is_cut


class SearchTrees(Picture):
    """A picture that also has its `trees` as data. `str` gives them as indented text."""

    def __init__(self, trees: list[Tree]) -> None:
        diagrams = list(map(_diagram, trees))
        title = "; ".join(f"{tree.title}, {tree.summary}" for tree in trees)
        super().__init__(title, lambda: as_svg(diagrams), lambda: as_dot(diagrams))
        self.trees = trees

    def __str__(self) -> str:
        return "\n\n".join("\n".join(map(printable, _text(tree))) for tree in self.trees)


def search_tree(
    model: Model,
    levels: str | Sequence[str] = ("bt", "fc"),
    *,
    variables: str | Sequence[str] = "declared",
    values: str | Sequence[str] = "declared",
    order: Order | None = None,
    all_solutions: bool = False,
    node_limit: int = 200,
    timeout: float | None = 30,
) -> SearchTrees:
    """Draw a tree for each of `levels`, and for each ordering if there are several.

    A level is `bt` for plain backtracking, `fc`, any consistency, or a published algorithm.
    `variables` is `declared`, `fewest-values`, `degree` or `dom/deg`, and `+` adds a tie-breaker.
    `values` is `declared` or `least-constraining`. `order` replaces the order of declaration.
    Each search ends at its first solution unless told, or at `node_limit`, or after `timeout`.
    """
    require_small(model, "a search tree")
    if isinstance(node_limit, bool) or not isinstance(node_limit, int) or node_limit < 0:
        raise ModelError(f"the node limit is a whole number, 0 or more, not {node_limit!r}")
    if node_limit > MOST_NODES:
        raise LimitError(f"a search tree has at most {MOST_NODES:,} nodes, not {node_limit:,}")
    settings = list(
        product(
            map(_look_ahead, _words(levels, "levels")),
            [_criteria(word) for word in _words(variables, "variables")],
            [_known(word, VALUE_ORDERS, "values") for word in _words(values, "values")],
        )
    )
    if len(settings) > MOST_TREES:
        raise LimitError(f"a picture has at most {MOST_TREES} trees, not {len(settings)}")
    indices = list(range(len(model.variables))) if order is None else ordered_indices(model, order)
    trees = []
    for level, criteria, value_order in settings:
        weakened: set[str] = set()
        clock, is_plain = Clock(timeout), level in ("bt", "fc")
        search = Backtracking(
            model,
            str(level) if is_plain else _closure(model, level, indices, clock, weakened),
            variable_order=criteria,
            value_order=value_order,
            order=indices,
            all_solutions=all_solutions,
            node_limit=node_limit,
            timeout=timeout,
        )
        search.run()
        name = level if isinstance(level, str) else level.name
        words = [_TITLES.get(name, f"Maintaining {name}"), "+".join(criteria), value_order]
        title = ", ".join(word for word in words if word != "declared")
        title += " (weaker on large constraints)" * bool(weakened)
        checks = search.meter.checks if is_plain else None
        trees.append(
            Tree(title, search.nodes, checks, search.solutions, search.is_cut, search.root)
        )
    return SearchTrees(trees)


def _words(given: str | Sequence[str], what: str) -> list[str]:
    words = list(given) if isinstance(given, list | tuple) else [given]
    if not words or not all(isinstance(word, str) for word in words):
        raise ModelError(f"{what} takes a name or a list of names, not {given!r}")
    return [name.strip().lower() for word in words for name in str(word).split(",")]


def _criteria(word: str) -> list[str]:
    return [_known(name.strip(), VARIABLE_ORDERS, "variables") for name in word.split("+")]


def _known(name: str, names: Sequence[str], what: str) -> str:
    if name not in names:
        raise ModelError(f"there is no ordering of {what} {name!r}; there are {', '.join(names)}")
    return name


def _look_ahead(word: str) -> str | Algorithm:
    names = [name for level in LEVELS for name in (level.name, *level.aliases)]
    if word in _TITLES:
        return word
    if word.partition(":")[0] in names:
        if (level := find_level(word)).in_search_only:
            raise ModelError(f"{word} has no closure to draw: name a level, such as gac")
        return level.spelling
    try:
        return find(word)
    except ModelError:
        hint = suggestion(word, ["bt", *names, *ALGORITHMS]) or "; 'tamis consistencies' lists them"
        raise ModelError(f"there is no level or algorithm {word!r}{hint}") from None


def _closure(
    model: Model, level: str | Algorithm, order: list[int], clock: Clock, weakened: set[str]
) -> Closure:
    """Each node is filtered afresh, which reaches the closure that maintaining the level would."""
    keywords: dict[str, Any] = (
        {"order": [model.variables[i] for i in order]} if level == "dac" else {}
    )

    def closure(domains: Domains) -> Domains | None:
        narrowed = model.copy(map(Domain.of, domains))
        narrowed.objective = None
        if isinstance(level, Algorithm):
            network = Network(narrowed, level.name, False, clock.left, None)
            outcome = perform(level, network)
            if outcome.timed_out:
                raise TimeIsUp
            left = list(map(network.current, range(network.size)))
            if outcome.wiped_out and all(left):
                return None
        else:
            result = enforce(narrowed, level, timeout=clock.left, **keywords)
            weakened.update(map(str, result.stats.weakened))
            if result.status is Status.UNKNOWN:
                raise TimeIsUp
            if not result:
                return None
            left = [Domain.of(result[variable]) for variable in model.variables]
        return [[a for a in old if a in new] for old, new in zip(domains, left, strict=True)]

    return closure


def _heading(node: Node, spell: Callable[[str], str] = str) -> str:
    return (
        "start" if node.variable is None else f"{spell(node.variable)} = {spell(str(node.value))}"
    )


def _removals(node: Node, spell: Callable[[str], str] = str) -> list[str]:
    listed = ((name, ", ".join(map(str, gone))) for name, gone in node.removed.items())
    return [f"{spell(name)} ≠ {spell(values)}" for name, values in listed]


def _outcome(node: Node) -> list[str]:
    return ["solution"] if node.is_solution else [node.failure] if node.failure else []


def _line(node: Node) -> str:
    effects = "; ".join([*_removals(node), *_outcome(node)])
    return _heading(node) + f": {effects}" * bool(effects)


def _text(tree: Tree) -> Iterator[str]:
    def lines(node: Node, indent: str) -> Iterator[str]:
        yield indent + _line(node)
        for child in node.children:
            yield from lines(child, indent + "  ")
        if node.is_cut:
            yield f"{indent}  …"

    yield f"{tree.title}: {tree.summary}"
    yield from lines(tree.root, "")


def _vertex(node: Node) -> Vertex:
    short = partial(shortened, most=_LONGEST_PART)
    details = _removals(node, short)
    if len(details) > _MOST_LINES:
        details[_MOST_LINES - 1 :] = [f"and {len(details) - _MOST_LINES + 1} more variables"]
    ending = [f"× {', '.join(node.conflicts)}"] if node.conflicts else _outcome(node)
    details += [shortened(line, 2 * _LONGEST_PART) for line in ending]
    style = SOLUTION if node.is_solution else FAILURE if node.failure else PLAIN
    return Vertex([_heading(node, short)], style, details, shortened(_line(node), _LONGEST_TOOLTIP))


def _diagram(tree: Tree) -> Diagram:
    diagram = Diagram(tree.title, tree.summary, [], [], is_forest=True)

    def add(node: Node) -> None:
        own = len(diagram.vertices)
        diagram.vertices.append(_vertex(node))
        for child in node.children:
            diagram.edges.append(Edge(own, len(diagram.vertices)))
            add(child)
        if node.is_cut:
            diagram.edges.append(Edge(own, len(diagram.vertices)))
            diagram.vertices.append(Vertex(["…"], PLAIN, tooltip="The search stopped here."))

    add(tree.root)
    return diagram

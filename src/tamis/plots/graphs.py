"""The graphs of a model. All the constraints on the same variables make one edge or vertex."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from textwrap import wrap

from tamis import _kernel
from tamis.clock import Clock
from tamis.counting.tree_decomposition import min_fill_order, tree_of
from tamis.errors import LimitError, ModelError
from tamis.model.constraints import Constraint, Table
from tamis.model.model import Model
from tamis.plots.diagram import CONSTRAINT, PLAIN, VARIABLE, Diagram, Edge, Vertex, as_dot, as_svg
from tamis.plots.picture import Picture
from tamis.plots.sizes import require_model
from tamis.spelling import pluralised, shortened, suggestion
from tamis.transformations.graphs import Graph

MOST_VERTICES, MOST_EDGES = 10_000, 100_000
MOST_DRAWN_VERTICES, MOST_DRAWN_EDGES = 300, 3_000
MOST_WIDTH = 100

_SECONDS = 10
_MOST_LABELLED_EDGES = 24
_LONGEST_LABEL, _LONGEST_NAME, _LONGEST_TOOLTIP = 24, 60, 200

Scopes = dict[tuple[int, ...], list[Constraint]]


def graph(model: Model, kind: str = "constraint") -> Picture:
    """Draw the `constraint`, `primal`, `dual` or `minimal-dual` graph, or a `tree-decomposition`.

    Raises `LimitError` past 10,000 vertices or 100,000 edges. As SVG, it may have 300 and 3,000.
    """
    require_kind(kind)
    require_model(model)
    try:
        diagram = KINDS[kind](model)
    except (_kernel.TimedOut, _kernel.TooLarge):
        raise LimitError(f"the {kind} graph was not found within {_SECONDS} s") from None

    def drawn() -> str:
        vertices, edges = len(diagram.vertices), len(diagram.edges)
        if vertices > MOST_DRAWN_VERTICES or edges > MOST_DRAWN_EDGES:
            raise LimitError(
                f"the graph has {vertices:,} vertices and {edges:,} edges, and SVG takes "
                f"{MOST_DRAWN_VERTICES:,} and {MOST_DRAWN_EDGES:,}: save it as .dot, for Graphviz"
            )
        return as_svg([diagram])

    return Picture(f"{diagram.title}, {diagram.summary}", drawn, lambda: as_dot([diagram]))


def require_kind(kind: str) -> None:
    if not isinstance(kind, str) or kind not in KINDS:
        hint = suggestion(str(kind), KINDS) or f"; there are {', '.join(KINDS)}"
        raise ModelError(f"there is no kind of graph {kind!r}{hint}")


def _require_size(vertices: int = 0, edges: int = 0) -> None:
    if vertices > MOST_VERTICES or edges > MOST_EDGES:
        what = f"{MOST_EDGES:,} edges" if edges > MOST_EDGES else f"{MOST_VERTICES:,} vertices"
        raise LimitError(f"the graph has more than {what}: 'tamis info' gives its figures")


def _scopes(model: Model) -> Scopes:
    scopes: Scopes = {}
    for constraint in model.constraints:
        if len(scope := tuple(sorted({variable.index for variable in constraint.scope}))) > 1:
            scopes.setdefault(scope, []).append(constraint)
            _require_size(edges=len(scopes))
    return scopes


def _variables(model: Model) -> list[Vertex]:
    _require_size(len(model.variables))
    return [
        Vertex([shortened(v.label, _LONGEST_NAME)], VARIABLE, tooltip=_tooltip(model, v.index))
        for v in model.variables
    ]


def _tooltip(model: Model, index: int) -> str:
    name = shortened(model.variables[index].label, _LONGEST_TOOLTIP)
    return f"{name}: {pluralised(len(model.domains[index]), 'value')}"


def _statement(constraints: Sequence[Constraint]) -> str:
    return shortened(" and ".join(c.label for c in constraints[:20]), _LONGEST_TOOLTIP)


def _caption(constraints: Sequence[Constraint]) -> str:
    """What the constraints say or are called, without a list of their variables."""
    first = constraints[0]
    words = first.name or ("table" if isinstance(first, Table) else first.label)
    head, _, rest = words.partition("(")
    if not first.name and head.isidentifier() and rest.startswith(first.scope[0].name + ","):
        words = head
    return shortened(words, _LONGEST_LABEL) + f" (+{len(constraints) - 1})" * (len(constraints) > 1)


def _names(model: Model, variables: Iterable[int]) -> str:
    return ", ".join(shortened(model.variables[v].label, _LONGEST_NAME) for v in sorted(variables))


def _lines(names: str, most: int) -> list[str]:
    lines = wrap(names, _LONGEST_LABEL, break_long_words=False, break_on_hyphens=False) or [names]
    return lines if len(lines) <= most else [*lines[: most - 1], f"{lines[most - 1]} …"]


def _legible(edges: list[Edge]) -> list[Edge]:
    """The edges, without their labels unless those are few and short."""
    labels = [edge.label for edge in edges if edge.label]
    if len(labels) <= _MOST_LABELLED_EDGES and 2 * sum("…" in s for s in labels) <= len(labels):
        return edges
    return [edge._replace(label="") for edge in edges]


def constraint_graph(model: Model) -> Diagram:
    """A binary constraint is an edge, and a wider one a box that is joined to its variables."""
    vertices, edges = _variables(model), []
    for scope, constraints in _scopes(model).items():
        caption, statement = _caption(constraints), _statement(constraints)
        if len(scope) == 2:
            edges.append(Edge(*scope, "" if caption == "table" else caption, statement))
        else:
            edges += [Edge(len(vertices), variable) for variable in scope]
            vertices.append(Vertex([], CONSTRAINT, [caption], statement))
        _require_size(len(vertices), len(edges))
    sizes = (
        pluralised(len(model.variables), "variable"),
        pluralised(len(model.constraints), "constraint"),
    )
    return Diagram("Constraint graph", ", ".join(sizes), vertices, _legible(edges))


def _neighbours(model: Model) -> Graph:
    _require_size(len(model.variables))
    neighbours = {variable.index: set[int]() for variable in model.variables}
    clock, ends = Clock(_SECONDS), 0
    for scope in _scopes(model):
        clock.check()
        for variable in scope:
            ends -= len(own := neighbours[variable])
            own.update(scope)
            own.discard(variable)
            _require_size(edges=(ends := ends + len(own)) // 2)
    return neighbours


def _primal(model: Model) -> Diagram:
    edges = [
        Edge(a, b) for a, others in _neighbours(model).items() for b in sorted(others) if a < b
    ]
    summary = f"{pluralised(len(model.variables), 'variable')}, {pluralised(len(edges), 'edge')}"
    return Diagram("Primal graph", summary, _variables(model), edges)


def _dual(model: Model, is_minimal: bool = False) -> Diagram:
    by_scope = _scopes(model)
    _require_size(len(scopes := list(by_scope)))
    clock, pairs = Clock(_SECONDS), []
    if is_minimal:
        adjacent = _kernel.minimal_dual_graph(scopes, 1, clock.left)
        pairs = [(a, b) for a, others in enumerate(adjacent) for b in others if a < b]
    else:
        earlier: dict[int, list[int]] = {}
        for b, scope in enumerate(scopes):
            clock.check()
            pairs += [(a, b) for a in set().union(*(earlier.get(v, ()) for v in scope))]
            _require_size(edges=len(pairs))
            for variable in scope:
                earlier.setdefault(variable, []).append(b)
    _require_size(edges=len(pairs))
    sets, edges = list(map(frozenset, scopes)), []
    for a, b in sorted(pairs):
        clock.check()
        shared = _names(model, sorted(sets[a] & sets[b])[:20])
        edges.append(Edge(a, b, shortened(shared, _LONGEST_LABEL), shared))
    vertices = [
        Vertex(_lines(_names(model, scope[:50]), 3), CONSTRAINT, [_caption(own)], _statement(own))
        for scope, own in by_scope.items()
    ]
    summary = f"{pluralised(len(scopes), 'scope')}, {pluralised(len(edges), 'edge')}"
    title = "Minimal dual graph" if is_minimal else "Dual graph"
    return Diagram(title, summary, vertices, _legible(edges))


def _tree_decomposition(model: Model) -> Diagram:
    """By min-fill, with only the bags that no other contains. An edge has its separator."""
    neighbours = _neighbours(model)
    if (order := min_fill_order(neighbours, MOST_WIDTH, Clock(_SECONDS))) is None:
        raise LimitError(f"the tree decomposition is wider than {MOST_WIDTH}")
    tree = tree_of(neighbours, order)
    bags: list[list[int]] = []
    bag_of, edges = list[int](), []
    for variable, parent, positions in zip(*tree, strict=True):
        separator = [tree.variables[position] for position in positions]
        if parent >= 0 and len(separator) == len(bags[bag_of[parent]]):
            bag_of.append(bag_of[parent])
        else:
            if parent >= 0:
                shared = _names(model, separator)
                label = shortened(shared, _LONGEST_LABEL)
                edges.append(Edge(bag_of[parent], len(bags), label, shared))
            bag_of.append(len(bags))
            bags.append(separator)
        bags[bag_of[-1]].append(variable)
    vertices = [Vertex(_lines(_names(model, bag), MOST_WIDTH + 1), PLAIN) for bag in bags]
    summary = f"{pluralised(len(bags), 'bag')}, width {tree.width}"
    return Diagram("Tree decomposition", summary, vertices, _legible(edges), is_forest=True)


KINDS: dict[str, Callable[[Model], Diagram]] = {
    "constraint": constraint_graph,
    "primal": _primal,
    "dual": _dual,
    "minimal-dual": lambda model: _dual(model, is_minimal=True),
    "tree-decomposition": _tree_decomposition,
}

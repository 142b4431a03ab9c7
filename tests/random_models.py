"""Seeded small random models, and their solutions by plain backtracking.

`random_model(shape, seed)` takes any name of `SHAPES`. Uniformly random tables go from "nothing to
remove" to "wiped out" with little between, so most tables here are built to be arc consistent and
tight, around a few planted solutions. Then the strong levels have work to do, and often differ.
"""

import random
from itertools import combinations, product

import numpy as np

import tamis
from tamis.model.constraints import Table
from tamis.model.expression import Operation
from tamis.model.operators import OPERATORS
from tamis.model.rows import Rows

WORDS = ("red", "blue", "green", "grey", "*", "0", "été")
COMPARISONS = ("lt", "le", "gt", "ge", "eq", "ne")


def random_model(shape, seed):
    """The same model for the same shape and seed, in any process."""
    draft = Draft(random.Random(f"{shape} {seed}"))
    SHAPES[shape](draft)
    return draft.model


def random_models(count, shapes=None, first_seed=0):
    """Yield (shape, seed, model) for `count` seeds of each shape."""
    for seed in range(first_seed, first_seed + count):
        for shape in shapes or SHAPES:
            yield shape, seed, random_model(shape, seed)


def enumerate_solutions(model):
    """Every solution as a dict of name to value, in the order of the variables and domains."""
    due = {index: [] for index in range(-1, len(model.variables))}
    for constraint in model.constraints:
        due[max((v.index for v in constraint.scope), default=-1)].append(constraint)
    verdicts = {}

    def holds(constraint, values):
        arguments = tuple(values[variable.index] for variable in constraint.scope)
        if (constraint, arguments) not in verdicts:
            verdicts[constraint, arguments] = constraint.check(arguments)
        return verdicts[constraint, arguments]

    def completions(values):
        if not all(holds(constraint, values) for constraint in due[len(values) - 1]):
            return
        if len(values) == len(model.variables):
            yield {v.name: value for v, value in zip(model.variables, values, strict=True)}
            return
        for value in model.domains[len(values)]:
            yield from completions((*values, value))

    return list(completions(()))


class Draft:
    """A model being drawn. Its constraints try to keep the `planted` assignments as solutions."""

    def __init__(self, rng):
        self.rng = rng
        self.model = tamis.Model()
        self.planted = [{} for _ in range(rng.choice([0, 1, 1, 1, 1, 2, 2, 2]))]

    def chance(self, probability):
        return self.rng.random() < probability

    def values(self, variable):
        return list(self.model.domain(variable))

    def variables(self, count, sizes, text=0.15):
        return [self.variable(self.rng.choice(sizes), text) for _ in range(count)]

    def variable(self, size, text):
        rng = self.rng
        if self.chance(text):
            values = rng.sample((*WORDS, 1), size)
        elif self.chance(0.4):
            values = rng.sample(range(-3, 6), size)
        else:
            values = range(size)
        # Names whose alphabetical order is not the order of declaration.
        variable = self.model.variable(f"{rng.choice('xyz')}{len(self.model.variables)}", values)
        for solution in self.planted:
            solution[variable] = rng.choice(values)
        return variable

    def scope(self, variables, arity):
        return self.rng.sample(variables, min(arity, len(variables)))

    def relation(self, scope, looseness, supports=1):
        """About `looseness` of all tuples, with `supports` for each value where there is room."""
        tuples = list(product(*map(self.values, scope)))
        self.rng.shuffle(tuples)
        rows = dict.fromkeys(tuple(solution[v] for v in scope) for solution in self.planted)
        for column, variable in enumerate(scope):
            for value in self.values(variable):
                missing = supports - sum(row[column] == value for row in rows)
                spare = [row for row in tuples if row[column] == value and row not in rows]
                rows.update(dict.fromkeys(spare[: max(missing, 0)]))
        spare = [row for row in tuples if row not in rows]
        return [*rows, *spare[: max(round(looseness * len(tuples)) - len(rows), 0)]]

    def table(self, scope, looseness, supports=1):
        """Add a random relation, written in one of the many ways that mean the same."""
        rng = self.rng
        rows = self.relation(scope, looseness, 0 if self.chance(0.08) else supports)
        allowed = self.chance(0.7)
        if not allowed:
            rows = [row for row in product(*map(self.values, scope)) if row not in rows]
        if self.chance(0.5):
            rows = self.with_wildcards(scope, rows)
        if rows and self.chance(0.1) and scope:
            column = rng.randrange(len(scope))
            clash = (*rng.choice(rows), rng.choice(self.values(scope[column])))
            rows = [(*row, rng.choice([row[column], row[column], tamis.ANY])) for row in rows]
            rows = [*rows, clash]
            scope = [*scope, scope[column]]
        if rows and self.chance(0.2) and scope:
            stray = list(rng.choice(rows))
            stray[rng.randrange(len(stray))] = rng.choice([-128, 99, 70_000, "none"])
            rows = [*rows, tuple(stray), rng.choice(rows)]
        rng.shuffle(rows)
        if self.chance(0.3) and all(isinstance(cell, int) for row in rows for cell in row):
            rows = np.array(rows, dtype=np.int64).reshape(len(rows), len(scope))
        self.model.add(tamis.table(scope, rows, allowed=allowed))

    def with_wildcards(self, scope, rows):
        """The same tuples, in rows that are as wide as they can be and may overlap."""
        listed = set(rows)
        widened = []
        for row in rows:
            choices = [[cell] for cell in row]
            cells = list(row)
            for column in self.rng.sample(range(len(scope)), len(scope)):
                wider = [*choices[:column], self.values(scope[column]), *choices[column + 1 :]]
                if listed.issuperset(product(*wider)):
                    choices, cells[column] = wider, tamis.ANY
            widened.append(tuple(cells))
        return list(dict.fromkeys(widened))

    def shared_tables(self, arity, count, looseness):
        """Add `count` tables with one `Rows` object, on new variables with nearly equal domains."""
        variables = [self.variable(self.rng.choice([3, 3, 4]), 0) for _ in range(arity + 2)]
        values = sorted({value for variable in variables for value in self.values(variable)})
        scopes = [self.scope(variables, arity) for _ in range(count)]
        planted = {tuple(s[v] for v in scope) for s in self.planted for scope in scopes}
        allowed = self.chance(0.7)
        tuples = product(values, repeat=arity)
        listed = [row for row in tuples if (row in planted or self.chance(looseness)) == allowed]
        rows = Rows.of(listed, arity)
        self.model.add([Table(tuple(scope), rows, allowed) for scope in scopes])
        return variables

    def add_fitting(self, draw):
        """Add a constraint from `draw`, by preference one that keeps a planted solution."""
        for _ in range(12):
            constraint = self.model.admit(draw())
            if not self.planted or constraint.check([self.planted[0][v] for v in constraint.scope]):
                break
        self.model.add(constraint)

    def numeric(self, variables):
        return [variable for variable in variables if not self.model.domain(variable).is_text]

    def term(self, variables, depth, kinds=("number", "number", "number", "choice", "comparison")):
        """An expression over any operator. Divisors may be zero and exponents negative."""
        rng = self.rng
        if depth == 0:
            return rng.choice(variables) if self.chance(0.8) else rng.randint(-2, 3)
        kind = rng.choice(kinds)
        name = rng.choice([name for name, operator in OPERATORS.items() if operator.kind == kind])
        _, least, most, _ = OPERATORS[name]
        count = most or rng.choice([least, 2, 2, 2, 3])
        if kind == "logic":
            inner = ("comparison",) * 4 + ("logic", "number")
            operands = [self.term(variables, max(depth - 1, 1), inner) for _ in range(count)]
        else:
            # A tower of powers would leave 64 bits, where a solver may refuse.
            deepest = 0 if name == "pow" else depth - 1
            operands = [self.term(variables, rng.randint(0, deepest)) for _ in range(count)]
        return Operation(name, tuple(operands))

    def expression(self, variables):
        scope = self.scope(self.numeric(variables), self.rng.choice([2, 2, 3, 3, 4]))
        if scope:
            kinds = ("comparison",) * 5 + ("logic",) * 3 + ("number", "choice")
            self.add_fitting(lambda: self.term(scope, self.rng.choice([2, 2, 3]), kinds))

    def comparison(self, variables):
        """Equalities and memberships, which text takes part in."""
        a, b = self.scope(variables, 2)

        def draw():
            first, second = self.rng.choice(self.values(a)), self.scope(self.values(b), 2)
            forms = [a != b, a == b, (a == first).implies(b.is_in(second)), (a != first) ^ (a == b)]
            return self.rng.choice(forms)

        self.add_fitting(draw)

    def predicate(self, variables):
        scope = self.scope(variables, self.rng.choice([1, 2, 2, 3]))
        rows = set(self.relation(scope, self.rng.uniform(0.4, 0.7)))
        if self.chance(0.2):
            rows, scope = {(*row, row[0]) for row in rows}, [*scope, scope[0]]
        self.model.add(tamis.predicate(scope, lambda *values: values in rows))

    def all_different(self, variables):
        def draw():
            terms = self.scope(variables, self.rng.choice([2, 3, 3, 4]))
            numeric = self.numeric(terms)
            if numeric and self.chance(0.2):
                terms = [variable + self.rng.randint(-1, 1) for variable in numeric]
            elif numeric and self.chance(0.25):
                terms = [self.term(numeric, self.rng.randint(0, 1)) for _ in terms]
            return tamis.all_different(terms)

        self.add_fitting(draw)

    def linear(self, variables):
        rng = self.rng
        terms = self.scope(self.numeric(variables), rng.choice([2, 3, 3, 4]))
        if terms and self.chance(0.15):
            terms.append(terms[0])

        def draw():
            weights = [rng.choice([-3, -2, -1, -1, 0, 1, 1, 1, 2, 3]) for _ in terms]
            bound = sum(w * rng.choice(self.values(v)) for w, v in zip(weights, terms, strict=True))
            total = tamis.linear_sum(terms, weights)
            return Operation(rng.choice([*COMPARISONS, "eq"]), (total, bound))

        self.add_fitting(draw)

    def any_table(self, variables):
        scope = self.scope(variables, self.rng.choice([2, 2, 3, 3, 4]))
        self.table(scope, self.rng.uniform(0.35, 0.65))

    def oddities(self):
        """Now and then: a second constraint on a scope, a unary one, a free or fixed variable."""
        variables = list(self.model.variables)
        if self.model.constraints and self.chance(0.25):
            scope = list(dict.fromkeys(self.rng.choice(self.model.constraints).scope))
            self.table(self.scope(scope, len(scope)), 0.9)
        if self.chance(0.1):
            self.table(self.scope(variables, 1), 0.7, supports=0)
        if self.chance(0.1):
            self.table(self.scope(variables, 2), 1)
        if self.chance(0.1):
            self.table([self.variable(1, 0.2), self.rng.choice(variables)], 0.9)
        if self.chance(0.15):
            self.variables(1, [1, 2, 3])


def binary(draft):
    """A sparse graph: cycles, and few 3-cliques."""
    variables = draft.variables(draft.rng.randint(5, 7), [3, 3, 4])
    pairs = list(combinations(variables, 2))
    looseness = draft.rng.uniform(0.35, 0.55)
    for pair in draft.rng.sample(pairs, len(variables) + draft.rng.randint(0, 3)):
        draft.table(draft.scope(pair, 2), looseness)
    draft.oddities()


def dense_binary(draft):
    """Many 3-cliques. Values mostly have two supports, which is what hides them from rpc."""
    variables = draft.variables(draft.rng.randint(5, 6), [3, 4, 4, 4])
    looseness = draft.rng.uniform(0.45, 0.6)
    for pair in combinations(variables, 2):
        if draft.chance(0.8):
            draft.table(draft.scope(pair, 2), looseness, supports=2)
    draft.oddities()


def tables(draft):
    """Tables of arity 2 to 4 that overlap on several variables."""
    variables = draft.variables(draft.rng.randint(5, 7), [2, 3, 3])
    looseness = draft.rng.uniform(0.25, 0.55)
    for _ in range(draft.rng.randint(4, 6)):
        scope = draft.scope(variables, draft.rng.choice([2, 3, 3, 3, 3, 4]))
        draft.table(scope, looseness, supports=draft.rng.choice([1, 2]))
    draft.oddities()


def sparse_tables(draft):
    """Ternary tables on more variables, so that no neighbourhood is the whole problem."""
    variables = draft.variables(8, [2, 3, 3])
    looseness = draft.rng.uniform(0.25, 0.45)
    for start in range(draft.rng.randint(6, 8)):
        window = (variables * 2)[start : start + 4]
        draft.table(draft.scope(window, 3), looseness, supports=2)


def shared_rows(draft):
    """Tables that share one `Rows`, over different domains."""
    arity = draft.rng.choice([2, 3])
    variables = draft.shared_tables(arity, draft.rng.randint(3, 5), draft.rng.uniform(0.4, 0.65))
    draft.any_table(variables)
    draft.oddities()


def expressions(draft):
    """No tables: expressions over every operator, sums and all-different."""
    variables = draft.variables(draft.rng.randint(4, 6), [3, 4, 4, 5], text=0)
    kinds = [draft.expression] * 3 + [draft.linear, draft.all_different]
    for _ in range(draft.rng.randint(3, 6)):
        draft.rng.choice(kinds)(variables)


def mixed(draft):
    """Every kind of constraint, on numbers and text."""
    variables = draft.variables(draft.rng.randint(5, 6), [2, 3, 3, 4], text=0.25)
    kinds = [draft.any_table, draft.any_table, draft.expression, draft.comparison]
    kinds += [draft.predicate, draft.all_different, draft.linear]
    for _ in range(draft.rng.randint(4, 8)):
        draft.rng.choice(kinds)(variables)
    draft.oddities()


def components(draft):
    """Several components, some with fewer constraints than a level speaks of."""
    for _ in range(2):
        variables = draft.variables(draft.rng.randint(3, 4), [2, 3, 3])
        for _ in range(draft.rng.randint(1, 4)):
            draft.table(draft.scope(variables, draft.rng.choice([2, 3])), 0.3)
    draft.oddities()


SHAPES = {
    shape.__name__: shape
    for shape in (
        binary,
        dense_binary,
        tables,
        sparse_tables,
        shared_rows,
        expressions,
        mixed,
        components,
    )
}
BINARY_SHAPES = ("binary", "dense_binary")

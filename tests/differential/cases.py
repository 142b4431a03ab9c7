"""The model of each seed."""

import random

import tamis
from tamis.model.expression import Operation
from tests.global_models import MAKERS, Draw, expression, large_expression_model
from tests.random_models import SHAPES, Draft, random_model
from tests.scheduling_models import scheduling_model


def model_of(seed):
    """The same model for the same seed, in any process. One in five has an objective."""
    rng = random.Random(seed)
    families = [_shaped, _with_globals, scheduling_model, large_expression_model]
    (family,) = rng.choices(families, [70, 20, 5, 5])
    model = family(rng)
    numeric = [variable for variable in model.variables if not model.domain(variable).is_text]
    if numeric and rng.random() < 0.2:
        terms = [_term(rng, model, numeric) for _ in range(rng.choice([1, 1, 2, 3]))]
        rng.choice([model.minimize, model.maximize])(*terms)
    return model


def _shaped(rng):
    return random_model(rng.choice(list(SHAPES)), rng.getrandbits(64))


def _with_globals(rng):
    """One or two global constraints, which may share their variables with others."""
    draw = Draw(rng)
    for _ in range(rng.choice([1, 1, 2])):
        draw.model.add(MAKERS[rng.choice(sorted(MAKERS))](draw))
    draft = Draft(rng)
    draft.model, draft.planted = draw.model, []
    for _ in range(rng.choice([0, 0, 1, 2]) if draw.model.variables else 0):
        rng.choice([draft.any_table, draft.linear, draft.predicate])(draw.model.variables)
    return draw.model


def _term(rng, model, numeric):
    x = rng.sample(numeric, min(3, len(numeric)))
    weighted = tamis.linear_sum(x, [rng.randint(-9, 9) for _ in x])
    extremes = [tamis.maximum(x), tamis.minimum(x)]
    other = expression(rng, x, 2)
    is_wide = any(abs(value) > 1000 for variable in x for value in model.domain(variable))
    if is_wide and _multiplications(other) > 1:  # rightly refused, as past 62 bits
        other = weighted
    return rng.choice([weighted, weighted, *extremes, tamis.n_values(x), other])


def _multiplications(term):
    """A power counts as several."""
    if not isinstance(term, Operation):
        return 0
    own = {"mul": len(term.operands) - 1, "pow": 2}.get(term.operator, 0)
    return own + sum(map(_multiplications, term.operands))

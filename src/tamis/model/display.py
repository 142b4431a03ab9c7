"""A model as Jupyter shows it. The work does not grow with what is left out."""

from __future__ import annotations

from collections.abc import Sequence

from tamis import notebook
from tamis.model.constraints import Constraint, Intension, Table
from tamis.model.domain import Domain
from tamis.model.expression import Variable
from tamis.model.objective import Objective, SoftConstraint
from tamis.spelling import pluralised

# Nobody reads a longer expression in a table, and writing it out would take time.
_MOST_TERMS = 200


def model_html(
    variables: Sequence[Variable],
    domains: Sequence[Domain],
    constraints: Sequence[Constraint],
    soft: Sequence[SoftConstraint],
    objective: Objective | None,
) -> str:
    summary = [pluralised(len(variables), "variable"), pluralised(len(constraints), "constraint")]
    summary += [pluralised(len(soft), "soft constraint")] * bool(soft)
    declared = (
        (variable.label, notebook.values(variable.given_values(domain)))
        for variable, domain in zip(variables, domains, strict=True)
    )
    columns = 2 if any(c.name for c in constraints[: notebook.MOST_ROWS]) else 1
    stated = ([_statement(c), c.name or ""][:columns] for c in constraints)
    wishes = ((_statement(c), c.name or "", weight) for c, weight in soft)
    terms = objective.terms if objective else ()
    aim = "maximize" if objective and objective.maximizes else "minimize"
    return notebook.display(
        "Model",
        ", ".join(summary),
        notebook.table(["variable", "values"], declared, len(variables)),
        notebook.table(["constraint", "name"][:columns], stated, len(constraints)),
        notebook.table(["soft constraint", "name", "weight"], wishes, len(soft)),
        notebook.table([aim], ([_statement(term)] for term in terms), len(terms)),
    )


def _statement(constraint: Constraint) -> str:
    scope = constraint.scope
    if len(scope) > _MOST_TERMS or (
        isinstance(constraint, Intension) and len(constraint.program) > 4 * _MOST_TERMS
    ):
        names = ", ".join(variable.label for variable in scope[:3]) + ", …" * (len(scope) > 3)
        return f"on {pluralised(len(scope), 'variable')}: {names}"
    if isinstance(constraint, Table):
        return f"{constraint!r}, {pluralised(len(constraint.rows), 'row')}"
    return repr(constraint)

"""The note on variables that are in no constraint, which XCSP3 solvers leave out of a count."""

from __future__ import annotations

import math

from tamis.cli.output import log, pluralised
from tamis.model.model import Model

_MOST_NAMED = 3
_MOST_DIGITS = 30


def note_unused_variables(model: Model) -> None:
    from tamis.formats.xcsp3.arrays import ModelWithArrays

    if not isinstance(model, ModelWithArrays):
        return
    holders = [*model.constraints, *(model.objective.terms if model.objective else ())]
    used = {variable for holder in holders for variable in holder.scope}
    sizes = {
        variable.name: len(domain)
        for variable, domain in zip(model.variables, model.domains, strict=True)
        if variable not in used and len(domain) > 1
    }
    if not sizes:
        return
    digits = math.fsum(map(math.log10, sizes.values()))
    factor = f"about 10^{digits:.0f}" if digits > _MOST_DIGITS else f"{math.prod(sizes.values()):,}"
    names = ", ".join(list(sizes)[:_MOST_NAMED]) + ", ..." * (len(sizes) > _MOST_NAMED)
    log(
        f"tamis: note: {pluralised(len(sizes), 'variable')} ({names}) "
        f"{'is' if len(sizes) == 1 else 'are'} in no constraint, which multiplies the count by "
        f"{factor}. Some solvers, such as ACE, leave such variables out"
    )

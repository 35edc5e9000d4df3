"""How the results of a user's model are to be read, as far as its declarations tell."""

import inspect
from typing import Any

from entrepot.modeling.exhibits.guide import Guide


def guide(results: Any) -> Guide:
    model = results.study.spec.declared
    amounts = {name: outcome for name, outcome in model._outcomes.items() if outcome.money}
    functions = (*model._prepare, model._equations)
    used = {name for function in functions for name in inspect.signature(function).parameters}
    used |= {part.start for part in (*model._shocks.values(), *model._unknowns.values())}
    return Guide(
        real=[name for name, outcome in amounts.items() if not outcome.nominal],
        nominal=[name for name, outcome in amounts.items() if outcome.nominal],
        numeraire="the model's numeraire",
        # An observable can read any parameter.
        unused=() if vars(model._observables) else model._parameters.keys() - used,
    )

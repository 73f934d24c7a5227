"""Which of the user's constraints each constraint of CVXPY's conic program stands for, or helps to define."""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

import cvxpy

_ATTRIBUTES = ("nonneg", "nonpos", "pos", "neg", "PSD", "NSD", "bounds")


class Owned(NamedTuple):
    owners: tuple[str, ...]
    is_auxiliary: bool
    is_complex: bool


def labelled(model: cvxpy.Problem) -> dict[str, Any]:
    """Each constraint under its label, or else its place. A label that is used twice gets the place too."""
    uses = Counter(each.label for each in model.constraints)
    names = (
        f"constraints[{k}]" if not each.label else each.label + f" (constraints[{k}])" * (uses[each.label] > 1)
        for k, each in enumerate(model.constraints)
    )
    return dict(zip(names, model.constraints, strict=True))


def users_variables(model: Any) -> dict[int, cvxpy.Variable]:
    """By the numbers of those that stand for them in the conic program."""
    successors = model._cache.solving_chain.compose_var_id_map()
    return {number: each for each in model.variables() for number in (each.id, *successors.get(each.id, ()))}


def owners_in(stuffed: Any, model: Any) -> dict[int, Owned]:
    """By the number of each constraint of the conic program."""
    successors, users = model._cache.solving_chain.compose_constr_id_map(), users_variables(model)
    imaginary = {
        k: v for each in model._cache.inverse_data or () for k, v in (getattr(each, "real2imag", None) or {}).items()
    }
    owners, complex_names = defaultdict[int, list[str]](list), set()
    for name, each in labelled(model).items():
        complex_names |= {name} if each.is_complex() else set()
        for number in (each.id, imaginary.get(each.id, each.id)):
            owners[successors.get(number, number)] = [name]
    used = {each.id: {variable.id for variable in each.variables()} for each in stuffed.constraints}
    added = {number: variables - users.keys() for number, variables in used.items()}
    auxiliary = {number for number in used if number not in owners and added[number]}
    for number in used.keys() - owners.keys() - auxiliary:
        variables = list({users[each].id: users[each] for each in sorted(used[number])}.values())
        why = ", ".join(name for name in _ATTRIBUTES for each in variables if each.attributes[name])
        owners[number] = [f"{', '.join(each.name() for each in variables)} ({why or 'domain'})"]
        complex_names |= set(owners[number]) if any(each.is_complex() for each in variables) else set()

    # An atom's constraint defines the newest variable in it. Those that this leaves over go with any that they share.
    for links in (lambda number: [max(added[number])], added.__getitem__):
        waiting = defaultdict[int, list[int]](list)
        for number in auxiliary - owners.keys():
            for variable in links(number):
                waiting[variable].append(number)
        queue = [(number, name) for number in used for name in owners.get(number, ())]
        for number, name in queue:
            for reached in (each for variable in added[number] for each in waiting.get(variable, ())):
                if name not in owners[reached]:
                    owners[reached].append(name)
                    queue.append((reached, name))
    named = {number: tuple(owners.get(number, ["objective"])) for number in used}
    return {number: Owned(names, number in auxiliary, names[0] in complex_names) for number, names in named.items()}

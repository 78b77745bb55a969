"""`heurbench solvers`: the built-in solvers and their parameters."""

import inspect
import json
import re
from typing import Annotated

import typer


def solvers(
    names: Annotated[list[str] | None, typer.Argument(help="Only these solvers.")] = None,
) -> None:
    """List the built-in solvers, with what they solve and their parameters.

    A study sets parameters under `params` or `grid`. A default of null depends on the instance.

    \b
    heurbench solvers
    heurbench solvers savings_ants
    """
    from heurbench.common.errors import InputError
    from heurbench.common.mistakes import Mistake
    from heurbench.study.parameters import signature_of
    from heurbench.study.solvers import built_in, built_in_names

    for name in names or built_in_names():
        try:
            solve = built_in(name).solve
        except Mistake as mistake:
            if name not in built_in_names():
                raise InputError(mistake.cause) from None
            print(f"{name}: not available. {mistake.cause}\n")
            continue
        text, signature = inspect.getdoc(solve) or "", signature_of(solve)
        print(f"{name}: {text.splitlines()[0]}")
        print(f"  problems: {', '.join(solve.traits.problems)}")
        print(f"  budgets: {', '.join(solve.traits.budgets)}")
        meanings = _meanings(text)
        for key, parameter in signature.parameters.items():
            default = json.dumps(signature.defaults.get(key)).strip('"')
            choices = f" ({', '.join(map(str, parameter.choices))})" if parameter.choices else ""
            print(f"  {key} = {default}{choices}: {meanings.get(key, '')}".removesuffix(": "))
        print()


def _meanings(docstring: str) -> dict[str, str]:
    """The entries of its `Args:` section."""
    entries = re.findall(r"^    (\w+): (.*(?:\n {5,}.*)*)", docstring.partition("Args:")[2], re.M)
    return {name: " ".join(meaning.split()) for name, meaning in entries}

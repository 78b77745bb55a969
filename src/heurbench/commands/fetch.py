"""`heurbench fetch`: get benchmark files ahead of time."""

from typing import Annotated

import typer


def fetch(
    names: Annotated[
        list[str] | None,
        typer.Argument(help="Studies, or catalog names such as 'cmt/*'. Default: the set study."),
    ] = None,
    list_sets: Annotated[bool, typer.Option("--list", help="Only list the catalog.")] = False,
) -> None:
    """Download benchmark instances ahead, and check their hashes.

    Planning a study does this too. Files come from the folder in HEURBENCH_MIRROR if that is
    set, and else from the catalog's addresses.

    \b
    heurbench fetch reimann2002
    heurbench fetch 'solomon/R1*' x/X-n101-k25
    heurbench fetch --list
    """
    from heurbench.problems import catalog
    from heurbench.problems.fetch import fetch as fetch_entry
    from heurbench.study.read import catalog_entries
    from heurbench.study.request import configured, locate

    if list_sets:
        for name in names or catalog.sets():
            found = catalog.find(name)
            shown = [entry.name for entry in (found if names else found[:4])]
            print(
                f"{name} ({len(found)}): {', '.join(shown)}" + ", ..." * (len(shown) < len(found))
            )
        return
    entries: list[catalog.CatalogEntry] = []
    for name in names or [configured().study]:
        if name.partition("/")[0].casefold() in catalog.sets() and not name.endswith(".yaml"):
            entries += catalog.find(name)
        else:
            entries += [e for path in locate(name).values() for e in catalog_entries(path)]
    unique = {(entry.set, entry.name): entry for entry in entries}
    for entry in unique.values():
        print(f"{entry.set}/{entry.name}: {fetch_entry(entry)}")
    print(f"{len(unique)} instance(s) are ready.")

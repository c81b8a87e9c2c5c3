"""The published solutions, by name."""

from wf.errors import InputError
from wf.sources.base import Source
from wf.sources.papers import her_chang, newman_raju, wu

PUBLISHED: dict[str, Source] = {
    source.name: source
    for source in (
        her_chang.TABLE,
        her_chang.FITS,
        wu.EDGE,
        wu.CENTRE,
        wu.SURFACE,
        newman_raju.PLATE,
    )
}


def published(name: str) -> Source:
    """A published solution by name, such as "her-chang"; `wf sources` lists them."""
    if name not in PUBLISHED:
        raise InputError(f"source = {name!r} is unknown; choose from {', '.join(PUBLISHED)}")
    return PUBLISHED[name]

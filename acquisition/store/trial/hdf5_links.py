"""An HDF5 file can name other files as its content, and the library would read those without a word."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import h5py
from h5py import h5d, h5g, h5l, h5o, h5r, h5t

from ....analysis.model import InputError

MOST_REFERENCES = 10_000_000


def check_self_contained(file: h5py.File) -> None:
    """Refuses external links, external storage and virtual datasets, without following any.

    Call it before reading any dataset or opening any group. The message follows "Cannot read NAME: ".
    """
    seen: set[int] = set()
    pending: list[tuple[str, Any]] = [("", partial(h5o.open, file.id, b"/"))]
    while pending:
        name, open_object = pending.pop()
        found = open_object()
        if (address := h5o.get_info(found).addr) in seen:
            continue
        seen.add(address)
        if isinstance(found, h5g.GroupID):
            pending += _members(found, name)
        elif isinstance(found, h5d.DatasetID):
            _check_storage(found, name)
            pending += _referred_to(found, name)


def _members(group: h5g.GroupID, name: str) -> Iterator[tuple[str, Any]]:
    """A soft link is a path within the file, so whatever it leads to is met under its own name."""
    keys: list[bytes] = []
    group.links.iterate(keys.append)
    for key in keys:
        member = f"{name}/{key.decode(errors='replace')}"
        # The library would take a damaged name for a path, and follow the links along it.
        kind = group.links.get_info(key).type if b"/" not in key else None
        if kind == h5l.TYPE_HARD:
            yield member, partial(h5o.open, group, key)
        elif kind != h5l.TYPE_SOFT:
            raise _refusal(member, "is a link to another file")


def _check_storage(dataset: h5d.DatasetID, name: str) -> None:
    storage = dataset.get_create_plist()
    if storage.get_external_count():
        raise _refusal(name, "keeps its values in another file")
    if storage.get_layout() == h5d.VIRTUAL:
        raise _refusal(name, "is a virtual dataset, which may take its values from other files")


def _referred_to(dataset: h5d.DatasetID, name: str) -> list[tuple[str, Any]]:
    """MATLAB's cells are references, which can lead to an object that no group lists."""
    if dataset.get_type().get_class() != h5t.REFERENCE or not (
        count := dataset.get_space().get_simple_extent_npoints()
    ):
        return []
    if count > MOST_REFERENCES:
        raise InputError(f"'{name[:80]}' has {count:,} cells; the limit is {MOST_REFERENCES:,}.")
    return [(name, partial(h5r.dereference, each, dataset)) for each in h5py.Dataset(dataset)[...].flat if each]


def _refusal(name: str, fault: str) -> InputError:
    return InputError(
        f"'{name[:80]}' {fault}, and ergomyo reads only the file that you chose. "
        "Ask for a copy that holds all of its data itself."
    )

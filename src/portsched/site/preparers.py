"""A site's preparers turn its own columns into our rules."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from copy import copy
from dataclasses import replace

from portsched._registry import Provided, registry
from portsched.formats.origin import inherit
from portsched.hookspecs import Preparer
from portsched.language import Message
from portsched.model.errors import InputError
from portsched.model.instance import Instance

_held_back = ContextVar("held_back", default=False)


def prepare(instance: Instance) -> Instance:
    """The instance after each of the site's preparers that it has not been through yet.

    `load` does this by itself. They run in the order in which `portsched plugins` lists them.
    """
    if not isinstance(instance, Instance):
        raise InputError(Message("site.needs_instance"))
    names = () if _held_back.get() else [entry.item.name for entry in registry().provided(Preparer)]
    for name in names:
        if name not in instance.preparers:
            instance = _through(registry().named(Preparer, name), instance)
    return instance


@contextmanager
def held_back() -> Iterator[None]:
    """What a loader or a preparer itself loads is only a part of an instance, and stays as read."""
    token = _held_back.set(True)
    try:
        yield
    finally:
        _held_back.reset(token)


def _through(preparer: Provided[Preparer], instance: Instance) -> Instance:
    with preparer.blamed(), held_back():
        try:
            answer = preparer.item.prepare(instance)
        except InputError as error:
            raise _named(preparer, error) from error
    if not isinstance(answer, Instance):
        raise preparer.failure(Message("site.not_an_instance", type=type(answer).__name__))
    prepared = inherit(copy(answer), instance)
    vars(prepared)["_preparers"] = (*instance.preparers, preparer.item.name)
    return prepared


def _named(preparer: Provided[Preparer], error: InputError) -> Exception:
    """An invalid instance is the preparer's fault. An InputError of its own is about the file."""
    from traceback import walk_tb

    validating = Instance.__post_init__.__code__
    if any(frame.f_code is validating for frame, _ in walk_tb(error.__traceback__)):
        first, *more = error.problems
        code = "site.invalid_instance_and_more" if more else "site.invalid_instance"
        return preparer.failure(Message(code, fault=str(first), count=len(more)))
    return InputError(
        replace(fault, message=Message("site.says", provided=str(preparer), message=fault.message))
        for fault in error.problems
    )

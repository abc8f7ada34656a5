"""`dataclass`, without the cost at import that was a quarter of a short run.

The standard one compiles up to six methods for each class as it is defined. Here it only collects
the fields. `__init__` is compiled when first called, and the other methods need no compiling.
"""

from __future__ import annotations

import dataclasses
from dataclasses import MISSING, FrozenInstanceError, fields
from functools import partial
from operator import attrgetter
from reprlib import recursive_repr
from typing import TYPE_CHECKING, Any

__all__ = ["dataclass"]


def _record(
    cls: Any = None, /, *, frozen: bool = False, eq: bool = True, **options: bool
) -> object:
    if cls is None:
        return partial(_record, frozen=frozen, eq=eq, **options)
    cls.__doc__ = cls.__doc__ or cls.__name__  # or one is made from the signature, slowly
    cls = dataclasses.dataclass(cls, init=False, repr=False, eq=False, **options)
    # A subclass that the standard decorator makes must agree with these.
    given = cls.__dataclass_params__
    given.init, given.repr, given.eq, given.frozen = True, True, eq, frozen
    methods = {"__init__": _Constructor(cls), "__repr__": _repr}
    if eq:
        methods |= _comparing(cls, hashable=frozen)
    if frozen:
        methods |= _freezing(cls)
    for name, method in methods.items():
        if name not in vars(cls):
            setattr(cls, name, method)
    return cls


if TYPE_CHECKING:
    from dataclasses import dataclass
else:
    dataclass = _record


class _Constructor:
    """Stands for a class's `__init__` until that is first looked up."""

    def __init__(self, cls: Any) -> None:
        self._cls = cls

    def __get__(self, record: object, owner: type | None = None) -> object:
        self._cls.__init__ = init = _compiled_init(self._cls)
        return init if record is None else init.__get__(record)


class _Fresh:
    def __repr__(self) -> str:
        return "<factory>"


def _compiled_init(cls: Any) -> Any:
    scope: dict[str, Any] = {"_set": object.__setattr__, "_FRESH": _Fresh()}
    scope["__name__"] = cls.__module__
    store = "_set(self, {0!r}, {1})" if "__slots__" in vars(cls) else "self.__dict__[{0!r}] = {1}"
    if not cls.__dataclass_params__.frozen:
        store = "self.{0} = {1}"
    stored = {field.name for field in fields(cls)}
    declared = cls.__dataclass_fields__.values()  # with each InitVar
    positional, keywords, passed_on, body = ["self"], ["*"], [], []
    for field in declared:
        argument = value = name = field.name
        if field.default_factory is not MISSING:
            scope[f"_new_{name}"] = field.default_factory
            argument, value = f"{name}=_FRESH", f"_new_{name}() if {name} is _FRESH else {name}"
        elif field.default is not MISSING:
            scope[f"_usual_{name}"], argument = field.default, f"{name}=_usual_{name}"
        if field.init:
            (keywords if field.kw_only else positional).append(argument)
        else:
            body.append(argument)
        if name in stored:
            body.append(store.format(name, value))
        else:
            passed_on.append(name)
    if hasattr(cls, "__post_init__"):
        body.append(f"self.__post_init__({', '.join(passed_on)})")
    arguments = ", ".join(positional + keywords if len(keywords) > 1 else positional)
    exec(f"def __init__({arguments}): {'; '.join(body) or 'pass'}", scope)
    init = scope["__init__"]
    init.__qualname__ = f"{cls.__qualname__}.__init__"
    init.__annotations__ = {f.name: f.type for f in declared if f.init} | {"return": None}
    return init


@recursive_repr()
def _repr(self: Any) -> str:
    shown = (f"{f.name}={getattr(self, f.name)!r}" for f in fields(self) if f.repr)
    return f"{type(self).__qualname__}({', '.join(shown)})"


def _comparing(cls: Any, *, hashable: bool) -> dict[str, Any]:
    values = attrgetter(*(field.name for field in fields(cls) if field.compare))

    def equals(self: object, other: object) -> Any:
        return values(self) == values(other) if type(other) is type(self) else NotImplemented

    return {"__eq__": equals, "__hash__": (lambda self: hash(values(self))) if hashable else None}


def _freezing(cls: Any) -> dict[str, Any]:
    names = [field.name for field in fields(cls)]

    def assign(self: Any, name: str, value: object) -> None:
        if type(self) is cls or name in names:
            raise FrozenInstanceError(f"cannot assign to field {name!r}")
        super(cls, self).__setattr__(name, value)

    def delete(self: Any, name: str) -> None:
        if type(self) is cls or name in names:
            raise FrozenInstanceError(f"cannot delete field {name!r}")
        super(cls, self).__delattr__(name)

    methods = {"__setattr__": assign, "__delattr__": delete}
    # Pickle and copy would fill slots by assignment.
    return methods | (_SLOTS_STATE if "__slots__" in vars(cls) else {})


def _state(self: Any) -> list[object]:
    return [getattr(self, field.name) for field in fields(self)]


def _restore(self: Any, state: list[object]) -> None:
    for field, value in zip(fields(self), state, strict=False):
        object.__setattr__(self, field.name, value)


_SLOTS_STATE: dict[str, Any] = {"__getstate__": _state, "__setstate__": _restore}

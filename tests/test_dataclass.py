"""Our `dataclass` against the standard one, on classes that use all that it offers."""

import copy
import dataclasses
import inspect
import pickle
from dataclasses import FrozenInstanceError, InitVar, field
from itertools import product

import pytest

import portsched
from portsched._dataclass import dataclass

OPTIONS = [
    dict(zip(("frozen", "eq", "slots", "kw_only"), flags, strict=True))
    for flags in product((False, True), repeat=4)
]


def made_by(decorator, options):
    @decorator(**options)
    class Train:
        id: str
        tonnes: float = 8000
        wagons: tuple = field(default_factory=tuple)
        remark: str = field(default="", compare=False, repr=False)
        late: bool = field(default=False, init=False)
        scale: InitVar[int] = 1

        def __post_init__(self, scale):
            object.__setattr__(self, "tonnes", scale * self.tonnes)

    return Train


USES = [
    lambda cls: str(inspect.signature(cls)),
    lambda cls: cls.__match_args__,
    lambda cls: repr(cls("T1")),
    lambda cls: repr(cls(id="T1", wagons=(1, 2), remark="wet", scale=2)),
    lambda cls: cls(),
    lambda cls: cls(id="T1", late=True),
    lambda cls: cls(id="T1") == cls(id="T1", remark="wet"),
    lambda cls: cls(id="T1") == cls(id="T2"),
    lambda cls: cls(id="T1") == type("Other", (cls,), {})(id="T1"),
    lambda cls: len({cls(id="T1"), cls(id="T1", remark="wet"), cls(id="T2")}),
    lambda cls: setattr(cls(id="T1"), "id", "T2"),
    lambda cls: delattr(cls(id="T1"), "id"),
    lambda cls: dataclasses.asdict(dataclasses.replace(cls(id="T1"), tonnes=5)),
    lambda cls: dataclasses.astuple(copy.deepcopy(cls(id="T1", remark="wet"))),
]


def outcome(use, cls):
    try:
        return use(cls)
    except (TypeError, FrozenInstanceError) as error:
        return type(error), str(error)


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_a_class_behaves_as_a_standard_one_whatever_is_asked_of_it_first(options):
    for use in USES:
        ours, theirs = (made_by(each, options) for each in (dataclass, dataclasses.dataclass))
        assert outcome(use, ours) == outcome(use, theirs)


def test_a_site_can_extend_a_record_with_the_standard_decorator():
    @dataclasses.dataclass(frozen=True, kw_only=True)
    class Blend(portsched.Pile):
        grade: str

    blend = Blend(id="P1", yard="A", from_m=0, to_m=50, tonnes=1, uses=["C1"], grade="fines")
    assert (blend.grade, blend.uses) == ("fines", ("C1",))
    with pytest.raises(FrozenInstanceError):
        blend.tonnes = 2


def test_a_record_can_be_pickled():
    pile = portsched.Pile(id="P1", yard="A", from_m=0, to_m=50, tonnes=1, extra={"grade": "fines"})
    assert pickle.loads(pickle.dumps(pile)) == pile

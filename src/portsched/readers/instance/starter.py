"""The case that `portsched init` writes: an invented coal terminal with the usual rules."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from portsched.language import say
from portsched.model.instance import Instance
from portsched.readers.instance.load import load


def starter_instance() -> Instance:
    instance = load(Path(__file__).with_name("starter.toml"), prepare=False)
    return replace(instance, terminal=replace(instance.terminal, name=say("sheets.starter")))

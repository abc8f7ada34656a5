"""One user's use cases, with the site's settings, and the notes that they give rise to."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import portsched
from portsched._registry import registry
from portsched.evaluation.cautions import caution
from portsched.evaluation.doubts import warn_of
from portsched.formats.origin import refuse_to_overwrite, same_file
from portsched.language import Message, notes
from portsched.model.errors import InputError, Problem
from portsched.model.instance import Instance
from portsched.model.plan import Plan, Task
from portsched.writers.console.lines import lost_edits

if TYPE_CHECKING:
    from portsched import Comparison, Risk


class Session:
    """Sets up a site. Notes go to `listener` as they arise, or else gather in `notes`.

    `config` is the settings file, and `overrides` are fields of Settings that come before it.
    Plugins are code, so those that one session loads serve the whole process.
    """

    def __init__(
        self,
        config: str | os.PathLike[str] | None = None,
        *,
        plugins: Iterable[Path] = (),
        listener: Callable[[notes.Note], object] | None = None,
        **overrides: Any,
    ) -> None:
        self.notes: list[notes.Note] = []
        self._listener = listener or self.notes.append
        with self.listening():
            settings = portsched.load_settings(config) if config else portsched.Settings()
            self.settings = replace(settings, **overrides)
            for path in plugins:
                portsched.load_plugin(path)
            for path in self.settings.plugins:
                registry().add_optional_file(path)

    def listening(self) -> AbstractContextManager[None]:
        """Make the notes of a block this session's. Every use case does so by itself."""
        return notes.listening(self._listener)

    def open(self, path: Path, actuals: Path | None = None, *, prepare: bool = True) -> Instance:
        """Read an instance as the site writes it, and the actuals that have a file of their own.

        One that is to be edited or saved is not prepared.
        """
        with self.listening():
            instance = portsched.load(path, settings=self.settings, prepare=False)
            if actuals is not None:
                instance = portsched.load_actuals(actuals, instance, settings=self.settings)
        return self.prepare(instance) if prepare else instance

    def prepare(self, instance: Instance) -> Instance:
        """The instance after those of the site's preparers that it has not been through."""
        with self.listening():
            return portsched.prepare(instance)

    def minute(self, time: str, instance: Instance) -> int:
        """A typed minute, or date and time, as a minute of the instance."""
        from portsched.readers.tables.times import parse_time

        with self.listening():
            return parse_time(time, instance, self.settings)

    def solve(self, instance: Instance, earlier: Plan | Path | None = None, **options: Any) -> Plan:
        """Plan, or replan from `earlier`. An option that is None is left to the site's defaults."""
        given = {name: value for name, value in options.items() if value is not None}
        edited: Sequence[tuple[Task, frozenset[str]]] = ()
        with self.listening():
            if isinstance(earlier, Path):
                from portsched.readers.plan.table import read_plan

                earlier, edited = read_plan(earlier, instance, self.settings)
            plan = portsched.solve(instance, earlier=earlier, **{**self.settings.defaults, **given})
            if edited and (lost := lost_edits(plan, edited)):
                notes.warn(Message("common.lines", lines=lost))
        return plan

    def check(self, instance: Instance, plan: Plan | Path) -> Plan:
        """The plan with its violations, findings and figures."""
        with self.listening():
            if isinstance(plan, Path):
                plan = portsched.load_plan(plan, instance, settings=self.settings)
            plan = portsched.evaluate(plan)
            caution(plan)
            warn_of(plan.remarks)
            return portsched.audit(plan)

    def risk(self, instance: Instance, plan: Plan | Path | None = None, **options: Any) -> Risk:
        """How sure a plan is: this one, or else the one that `solve` makes."""
        from portsched.studies.risk import refuse_bad_options

        given = {name: value for name, value in options.items() if value is not None}
        refuse_bad_options(instance, **given)
        if plan is None:
            plan = self.solve(instance, threads=given.get("threads"))
        elif isinstance(plan, Path):
            plan = self.check(instance, plan)
        with self.listening():
            return portsched.risk(instance, plan, **given)

    def try_outputs(
        self,
        instance: Instance,
        paths: Sequence[Path],
        checked: Path | None = None,
        *,
        of_risk: bool = False,
    ) -> None:
        """Before the work: raise one InputError for all the outputs that are bound to fail."""
        if not paths:
            return
        from portsched.writers.atomic import require_writable
        from portsched.writers.risk.write import risk_form

        problems: list[Problem] = []
        for path in dict.fromkeys(paths):
            try:
                if checked and same_file(path, checked):
                    raise InputError(
                        Problem(file=str(path), message=Message("outputs.is_the_plan"))
                    )
                refuse_to_overwrite(instance, path)
                with self.listening():
                    (risk_form if of_risk else registry().writer_for)(path)
                require_writable(path)
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(problems)

    def write(self, result: Plan | Risk | Comparison, path: Path) -> None:
        """A plan is written with the violations that `check` has found."""
        with self.listening():
            if isinstance(result, Plan):
                portsched.write(result, path, allow_violations=bool(result.violations))
            elif isinstance(result, portsched.Risk):
                portsched.write_risk(result, path)
            else:
                portsched.write_comparison(result, path)

    def compare(self, instance: Instance, others: Sequence[Path], **options: Any) -> Comparison:
        """Set cases against an instance that is not prepared. Options are as for `solve`."""
        site = {"workers" if k == "threads" else k: v for k, v in self.settings.defaults.items()}
        site.pop("min_gain", None)
        given = {name: value for name, value in options.items() if value is not None}
        with self.listening():
            return portsched.compare(instance, others, settings=self.settings, **site | given)

    def try_comparison_outputs(
        self, instance: Instance, paths: Iterable[Path], inputs: Sequence[Path]
    ) -> None:
        """Before the study: raise InputError for an output that is bound to fail."""
        from portsched.writers.comparison.files import try_comparison_output

        for path in paths:
            try_comparison_output(path, instance, inputs)

    def save(self, instance: Instance, out: str, *, force: bool = False) -> None:
        """Save an instance in any form, but not over its source, nor unforced over other data.

        `out` is text, because a Path would lose the final slash that asks for a folder.
        """
        refuse_to_overwrite(instance, Path(out))
        if not force and _holds_data(Path(out)):
            raise InputError(Problem(file=out, message=Message("outputs.exists")))
        with self.listening():
            portsched.write_instance(instance, out, settings=self.settings)

    def starter(self) -> Instance:
        """A filled-in instance to start from."""
        from portsched.readers.instance.starter import starter_instance

        with self.listening():
            return starter_instance()


def _holds_data(path: Path) -> bool:
    """Whether writing an instance here could cost the user something."""
    try:
        if path.is_dir():
            return any(file.suffix.lower() == ".csv" for file in path.iterdir())
        return path.stat().st_size > 0
    except OSError:
        return False

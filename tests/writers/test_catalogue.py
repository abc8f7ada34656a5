"""All that the writers show comes from the catalogue, so another language needs no other code."""

import json
import re
from dataclasses import replace
from html import unescape
from string import Formatter
from typing import get_args

import click
import openpyxl
import pytest
from plan_cases import broken, harbour, replanned, written

import portsched
from portsched.evaluation.limits import Kind
from portsched.language import catalogue, messages, speaking
from portsched.model.plan import Cause
from portsched.model.values import OBJECTIVES
from portsched.writers.console import lines
from portsched.writers.report.page import fragments


@pytest.fixture
def wordless(monkeypatch):
    """A language whose every word is §, and which shows a date or a formatted number as #."""
    english = catalogue.template

    def template(language, code, count):
        text = english("en", code, count)
        if language == "en":
            return text
        return "".join(
            re.sub("[A-Za-z]+", "§", words) + ("#" if spec else f"{{{name}}}" if name else "")
            for words, name, spec, _ in Formatter().parse(text)
        )

    monkeypatch.setattr(messages, "template", template)
    with speaking("wordless"):
        yield


def untranslated(text):
    """Words and marked numbers, apart from ids, the objectives' names and the time zone."""
    found = set(re.findall(r"\b[A-Z]?[a-z_]{2,}\b|\d[,.]\d", text))
    return found - {*OBJECTIVES, "drc", "full", "port", "America"}


@pytest.mark.parametrize("case", [broken, replanned, harbour])
def test_no_word_or_number_goes_round_the_catalogue(case, wordless, tmp_path):
    plan = case()
    assert not untranslated(click.unstyle("\n".join(lines.checked(plan))))
    for form in ("html", "svg"):
        text = written(plan, tmp_path, form).read_text(encoding="utf-8")
        spoken = " ".join(re.findall('aria-label="(.*?)"', text))
        shown = re.sub(r"(?s)<(style|script).*?</\1>|<.*?>", " ", text)
        assert not untranslated(unescape(shown + spoken))
    book = openpyxl.load_workbook(written(plan, tmp_path, "xlsx"))
    for sheet in book.worksheets:
        cells = (cell for row in sheet.values for cell in row if isinstance(cell, str))
        assert not untranslated(" ".join([sheet.title, *cells]))


def test_json_follows_the_language_only_in_its_messages(wordless, tmp_path):
    spoken = json.loads(written(broken(), tmp_path, "json").read_text(encoding="utf-8"))
    with speaking("en"):
        english = json.loads(written(broken(), tmp_path, "json").read_text(encoding="utf-8"))
    for ours, theirs in zip(spoken["violations"], english["violations"], strict=True):
        assert "§" in ours.pop("message")
        assert "§" not in theirs.pop("message")
    assert spoken == english


@pytest.mark.parametrize(
    ("area", "prefix", "keys"),
    [
        ("violations", "before_", get_args(Kind)),
        (
            "violations",
            "travel_",
            set(get_args(Kind))
            - {"conveyor", "rail", "position", "loading_rate", "route", "equipment"},
        ),
        ("summary", "cause_", get_args(Cause)),
        ("console", "column_wait_", get_args(Cause)),
        ("console", "meaning_", OBJECTIVES),
        ("sheets", "meaning_", OBJECTIVES),
    ],
)
def test_every_limit_cause_and_objective_has_its_words(area, prefix, keys):
    assert {prefix + key for key in keys} <= catalogue.area(area).keys()


def test_fragments_are_the_reports_own_parts_without_the_page(tmp_path):
    plan = broken()
    plan = portsched.evaluate(replace(plan, earlier=plan))
    parts, page = fragments(plan), written(plan, tmp_path, "html").read_text(encoding="utf-8")
    assert all(part in page and "<html" not in part for part in parts.values())
    assert [name for name, part in parts.items() if not part.strip()] == ["remarks"]
    assert parts["charts"].count('<svg class="chart"') == page.count('<svg class="chart"') > 0
    assert parts["tables"].count("<table") == 5

"""Each language says everything, with the same values. `.ci/catalogue.py` brings one up to date."""

from datetime import datetime
from string import Formatter

import pytest
from babel.messages.pofile import read_po
from command import TUBARAO, portsched

from portsched.language import Message, catalogue, languages, say, speaking, translate

OTHERS = [language for language in languages() if language != catalogue.ENGLISH]
ENGLISH = {
    f"{path.stem}.{name}": (text,) if isinstance(text, str) else (text["one"], text["other"])
    for path in (catalogue.FOLDER / catalogue.ENGLISH).glob("*.toml")
    for name, text in catalogue.area(path.stem).items()
}


def forms(text):
    return (text,) if isinstance(text, str) else tuple(text)


def values(texts):
    """The names and formats of a sentence's values. Only the order of a date may differ."""
    fields = (field for text in texts for field in Formatter().parse(text))
    return {(name, "" if spec.startswith("%") else spec) for _, name, spec, _ in fields if name}


@pytest.mark.parametrize("language", OTHERS)
def test_every_message_is_translated_with_the_same_values(language):
    with (catalogue.FOLDER / f"{language}.po").open("rb") as file:
        entries = {entry.context: entry for entry in read_po(file) if entry.context}
    assert set(entries) - set(ENGLISH) == set(), "no longer in the English"
    faulty = [
        code
        for code, english in ENGLISH.items()
        if any(english)
        and (
            (entry := entries.get(code)) is None
            or entry.fuzzy
            or forms(entry.id) != english
            or not all(forms(entry.string))
            or values(forms(entry.string)) != values(english)
        )
    ]
    assert faulty == []


def test_numbers_dates_and_plurals_are_local():
    message = Message("common.at", place=["a.csv", Message("common.row", row=2)], message="x")
    with speaking("pt"):
        assert say("summary.number", value=18760.545) == "18.760,545"
        assert say("report.time", time=datetime(2030, 3, 23, 6)) == "sáb 23/03 06:00"
        assert [say("summary.ships", count=n) for n in (1, 2000)] == ["1 navio", "2.000 navios"]
        assert translate(message) == "a.csv, linha 2: x"
    assert message == "a.csv, row 2: x"


def test_the_option_or_the_settings_choose_and_json_keeps_its_keys(tmp_path):
    site = tmp_path / "site.toml"
    site.write_text('language = "pt-BR"')
    solve = "solve", TUBARAO, "--method", "drc"
    assert "20.295,625" in portsched(*solve, "--config", site).out
    assert "20,295.625" in portsched(*solve, "--config", site, "--lang", "en").out
    assert portsched(*solve, "--json", "--lang", "pt").out == portsched(*solve, "--json").out
    assert "não existe tal arquivo" in portsched("check", tmp_path / "x.toml", "--lang", "pt").err
    assert "no such file" in portsched("check", tmp_path / "x.toml").err

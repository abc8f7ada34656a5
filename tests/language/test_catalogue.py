"""The source and the English catalogue name the same codes."""

import ast
import re
from pathlib import Path

import pytest

from portsched.language import catalogue

SOURCE = catalogue.FOLDER.parent
AREAS = sorted(path.stem for path in (catalogue.FOLDER / catalogue.ENGLISH).glob("*.toml"))
CODES = {f"{area}.{name}" for area in AREAS for name in catalogue.area(area)}
QUOTED = re.compile(rf"""["']((?:{"|".join(AREAS)})\.\w*)(["'{{])""")
SPOKEN = re.compile(r"""\b(?:Message|say)\(\s*["']([\w.]+)["']\s*[,)]""")


@pytest.fixture(scope="module")
def sources():
    paths = [path for path in SOURCE.rglob("*") if path.suffix in (".py", ".pyx", ".j2")]
    return {path: path.read_text(encoding="utf-8") for path in paths}


def test_every_code_in_the_source_is_in_the_catalogue(sources):
    text = "\n".join(sources.values())
    assert len(spoken := set(SPOKEN.findall(text))) > 50
    # Codes also stand in tables and conditions. File and module names can look like them.
    quoted = {code for code, end in QUOTED.findall(text) if end != "{" and code[-1] != "."}
    names = {path.stem for path in sources} | {"csv", "json", "toml", "xlsx", "html", "css", "js"}
    assert (spoken | {code for code in quoted if code.split(".")[1] not in names}) - CODES == set()


def test_no_entry_is_unused(sources):
    found = QUOTED.findall("\n".join(sources.values()))
    families = tuple(code for code, end in found if end == "{" or code[-1] in "._")
    unused = CODES - {code for code, _ in found}
    assert {code for code in unused if not code.startswith(families)} == set()


def test_a_message_is_given_the_values_that_its_sentence_needs(sources):
    lacking = []
    for path in (path for path in sources if path.suffix == ".py"):
        for code, given in literal_calls(ast.parse(sources[path])):
            area, _, name = code.partition(".")
            entry = catalogue.area(area)[name]
            text = entry if isinstance(entry, str) else "{count}" + "".join(entry.values())
            if missing := set(re.findall(r"{(\w+)", text.replace("{{", ""))) - given:
                lacking.append((Path(path).name, code, missing))
    assert lacking == []


def literal_calls(tree):
    """The code and keywords of each Message or say that spells them all out."""
    for call in ast.walk(tree):
        match call:
            case ast.Call(func=ast.Name("Message" | "say"), args=[ast.Constant(code)]):
                if None not in (given := {keyword.arg for keyword in call.keywords}):
                    yield code, given

"""Runs the `sh` and `python` blocks of each page, in order, and follows its links."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
SET_UP = re.compile(r"^python3 -m venv \.venv && \.venv/bin/pip install [^&]* && \.venv/bin/", re.M)


def name(page):
    return page.relative_to(ROOT).as_posix()


def text(page):
    return page.read_text(encoding="utf-8")


def code(page):
    return [block for block in BLOCK.findall(text(page)) if block[0] in ("sh", "python")]


def run_page(page, folder):
    """The environment of the tests stands in for the one that the README sets up."""
    shutil.copytree(ROOT / "examples", folder / "examples")
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    for language, source in code(page):
        script = folder / f"block.{language}"
        script.write_text(SET_UP.sub("", source), encoding="utf-8")
        if text(script) == "pytest\n":
            continue
        runner = ["bash", "-e"] if language == "sh" else [sys.executable]
        env = os.environ | {"PATH": path, "XDG_CACHE_HOME": str(folder)}
        done = subprocess.run([*runner, script], cwd=folder, env=env, capture_output=True)
        assert done.returncode == 0, f"{source}\n{done.stderr.decode()}"
        yield done.stdout.decode()


@pytest.mark.skipif(os.name != "posix", reason="the commands are for a Unix shell")
@pytest.mark.parametrize("page", [page for page in PAGES if code(page)], ids=name)
def test_commands_and_code_run(page, tmp_path):
    output = "".join(run_page(page, tmp_path))
    if page.name in ("week.md", "semana.md"):
        quoted = [source for language, source in BLOCK.findall(text(page)) if language == "text"]
        assert quoted
        assert [source for source in quoted if source not in output] == []


def test_ci_runs_the_test_command_of_the_readme():
    (command,) = [source for _, source in code(PAGES[0]) if "pytest" in source]
    assert command.replace(" && ", "\n") in text(ROOT / ".ci/run")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", text(page)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [*PAGES, *sorted(ROOT.glob("plugins/*/README.md"))], ids=name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"

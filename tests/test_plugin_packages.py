"""The packages under plugins/ use only what any site may use. They need not be installed."""

import ast
from pathlib import Path

import pytest

import portsched

PLUGINS = sorted((Path(__file__).resolve().parents[1] / "plugins").glob("portsched-*"))


def names_used(source):
    """What comes after `portsched.` in imports and attributes, and `from portsched import`."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            dotted = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            dotted = [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            dotted = [f"{node.value.id}.{node.attr}"]
        else:
            continue
        yield from (name.split(".")[1] for name in dotted if name.startswith("portsched."))


def test_every_way_of_reaching_a_private_name_is_seen():
    source = "import portsched.a\nfrom portsched import b\nfrom portsched.c import x\nportsched.d"
    assert set(names_used(source)) == {"a", "b", "c", "d"}


@pytest.mark.parametrize("plugin", PLUGINS, ids=lambda plugin: plugin.name)
def test_a_plugin_uses_only_public_names(plugin):
    files = [*plugin.glob("src/**/*.py"), *plugin.glob("tests/*.py")]
    used = {name for file in files for name in names_used(file.read_text(encoding="utf-8"))}
    assert "hookimpl" in used
    assert used <= set(portsched.__all__)

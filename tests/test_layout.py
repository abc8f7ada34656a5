"""What import-linter cannot see: the size of folders, and what the Cython files import."""

import re
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

SOURCE = Path(__file__).parents[1] / "src"
METHODS = {path.parent.name for path in SOURCE.glob("portsched/solver/search/*/__init__.py")}


def files(*suffixes):
    return [path for path in SOURCE.rglob("*") if path.suffix in suffixes]


def cython_imports():
    """For each Cython module, the dotted names of ours that its .pyx and .pxd bring in."""
    imports = {}
    for path in files(".pyx", ".pxd"):
        text = path.read_text(encoding="utf-8")
        assert not re.search(r"^\s*from (\.|portsched )", text, re.M), f"{path}: name the module"
        found = re.findall(r"^\s*(?:from|c?import) (portsched[\w.]*)", text, re.M)
        name = ".".join(path.relative_to(SOURCE).with_suffix("").parts)
        imports.setdefault(name, set()).update(found)
    return imports


def test_no_folder_holds_more_than_twenty_modules():
    modules = {path.with_suffix("") for path in files(".py", ".pyx", ".pxd")}
    sizes = Counter(module.parent for module in modules)
    assert {folder: size for folder, size in sizes.items() if size > 20} == {}


def test_cython_modules_keep_to_the_core_and_their_own_search_method():
    imports = cython_imports()
    assert any("portsched._core" in names for names in imports.values())
    for module, names in imports.items():
        for name in names:
            if not name.startswith("portsched._"):
                assert module.startswith("portsched.solver."), (module, name)
                assert name.startswith(("portsched.solver.", "portsched.model.")), (module, name)
                assert METHODS & {*name.split(".")} <= {*module.split(".")}, (module, name)
    TopologicalSorter(imports).prepare()  # Raises for a circle.

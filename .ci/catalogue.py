"""Brings a language's catalogue up to date with the English: `python .ci/catalogue.py pt_BR`.

New entries are left empty, and those whose English has changed are marked fuzzy.
"""

import sys

from babel.messages import Catalog
from babel.messages.pofile import read_po, write_po

from portsched.language import catalogue


def update(locale: str) -> None:
    path = catalogue.FOLDER / f"{locale.partition('_')[0]}.po"
    if path.exists():
        with path.open("rb") as file:
            translated = read_po(file)
    else:
        translated = Catalog(locale, project="portsched", header_comment="", fuzzy=False)
    before = {entry.context: entry for entry in translated if entry.id}
    for entry in before.values():
        translated.delete(entry.id, entry.context)
    for area in sorted((catalogue.FOLDER / catalogue.ENGLISH).glob("*.toml")):
        for name, text in catalogue.area(area.stem).items():
            code = f"{area.stem}.{name}"
            english = text if isinstance(text, str) else (text["one"], text["other"])
            old = before.get(code)
            entry = translated.add(english, old.string if old else None, context=code)
            changed = old and (old.fuzzy or old.id not in (english, list(english)))
            entry.flags = {"fuzzy"} if changed else set()
    with path.open("wb") as file:
        write_po(file, translated, width=0)


if __name__ == "__main__":
    update(sys.argv[1])

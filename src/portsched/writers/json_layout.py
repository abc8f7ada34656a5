"""JSON with one record to a line, so that people can edit and compare the files."""

import json
from collections.abc import Callable, Mapping
from typing import Any


def json_lines(document: Mapping[str, Any], default: Callable[[Any], Any] | None = None) -> str:
    encode = json.JSONEncoder(ensure_ascii=False, default=default).encode

    def spread(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n    " + ",\n    ".join(map(encode, value)) + "\n  ]"
        return encode(value)

    return "{\n" + ",\n".join(f'  "{key}": {spread(v)}' for key, v in document.items()) + "\n}\n"

"""What the page asks to be done. Each step names the revision that it has seen, and gets a view."""

from __future__ import annotations

from typing import Any

import flask
from flask import request

from portsched.board.views import desk, typing, view
from portsched.session import desk as cases

blueprint = flask.Blueprint("steps", __name__)
View = dict[str, Any]


def _seen() -> int:
    if (revision := request.args.get("revision", type=int)) is None:
        flask.abort(400)
    return revision


def _sent(name: str, *kinds: type) -> Any:
    """A value of the request's JSON, which must be of one of these types."""
    body = request.get_json()
    if not isinstance(body, dict) or type(body.get(name)) not in kinds:
        flask.abort(400)
    return body.get(name)


def _rows(name: str, columns: str) -> list[dict[str, str]]:
    """A table of the request's JSON, whose cells are all text."""
    rows, names = _sent(name, list), columns.split()
    if not all(type(row) is dict and all(type(row.get(n)) is str for n in names) for row in rows):
        flask.abort(400)
    return [{column: row[column] for column in names} for row in rows]


@blueprint.post("/open")
def open_files() -> View:
    files = [(file.filename or "", file.read()) for file in request.files.getlist("files")]
    desk().open_files(_seen(), files, keep="keep" in request.form)
    return view()


@blueprint.post("/example")
def open_example() -> View:
    desk().open_example(_seen(), _sent("name", str))
    return view()


@blueprint.post("/match")
def match() -> View:
    desk().match(_seen(), [cases.Heading(**row) for row in _rows("headings", "table text column")])
    return view()


@blueprint.post("/reload")
def reload() -> View:
    desk().reload(_seen(), keep=_sent("keep", bool))
    return view()


@blueprint.post("/<any(dismiss, search, undo, redo):step>")
def plain_step(step: str) -> View:
    getattr(desk(), step)(_seen())
    return view()


@blueprint.post("/stop")
def stop() -> View:
    desk().stop()
    return {}


@blueprint.post("/pile")
def move_pile() -> View:
    """`start` is a minute from a drag, a typed time, or null where the time is not to be pinned."""
    pile, reclaimer = _sent("name", str), _sent("row", str)
    start = _sent("start", int, str, type(None))
    minute = typing().minute(start) if isinstance(start, str) else start
    desk().change(_seen(), "moved", lambda work: work.with_pile(pile, reclaimer, minute))
    return view()


@blueprint.post("/ship")
def move_ship() -> View:
    ship, berth, before = _sent("name", str), _sent("row", str), _sent("before", str, type(None))
    desk().change(_seen(), "moved", lambda work: work.with_ship(ship, berth, before))
    return view()


@blueprint.post("/remove")
def remove_edit() -> View:
    number = _sent("number", int)
    desk().change(_seen(), "removed", lambda work: work.without(number))
    return view()


@blueprint.post("/replan")
def replan() -> View:
    shift = cases.Shift(
        _sent("now", str),
        _rows("spells", "task reclaimer start end tonnes route"),
        _rows("calls", "ship berth moored sailed"),
        _rows("late", "ship berthing"),
        _rows("down", "resource start end"),
    )
    desk().replan(_seen(), shift)
    return view()

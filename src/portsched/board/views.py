"""What the page reads. All of its text is made here, so that the scripts need no catalogue."""

from __future__ import annotations

from io import BytesIO
from typing import Any

import flask
from flask import render_template, request

from portsched.language import translate
from portsched.session import desk as cases
from portsched.session.desk import Desk, words

blueprint = flask.Blueprint("views", __name__)
_AT_ONCE = ("definitions", "header", "figures", "violations", "remarks", "changes", "charts")
_CHARTS = ("berths", "reclaimers", "ships")


def desk() -> Desk:
    own: Desk = flask.current_app.extensions["desk"]
    return own


def typing() -> cases.Typing:
    return cases.Typing(desk().work.planned.instance, desk().session.settings)


@blueprint.get("/")
def page() -> str:
    return render_template("page.html.j2")


@blueprint.get("/report.<any(css, js):kind>")
def report_asset(kind: str) -> flask.Response:
    name, mimetype = ("style", "text/css") if kind == "css" else ("script", "text/javascript")
    return flask.Response(cases.assets()[name], mimetype=mimetype)


@blueprint.get("/pulse")
def pulse() -> dict[str, Any]:
    """What an open page keeps asking."""
    state = desk().state
    return {
        "revision": state.revision,
        "searching": state.is_searching,
        "progress": words.progress_words(state.progress),
        "changed": bool(state.source and state.source.has_changed),
    }


@blueprint.get("/view")
def view() -> dict[str, Any]:
    """The parts of the page. The tables come later, as a drop must show at once."""
    state = desk().state
    work = state.work
    is_open = work is None or state.faulty is not None or request.args.get("screen") == "open"
    plan = None if is_open or work is None else work.plan
    values: dict[str, Any] = {"state": state, "work": work, "plan": plan, "is_open": is_open}
    screen = "open" if is_open else "ready" if plan is None else "plan"
    if plan is not None and request.args.get("screen") == "risk":
        screen, risk = "risk", cases.risk_additions(desk().session.risk(plan.instance, plan))
        parts = cases.fragments(plan, risk, only=_AT_ONCE, charts=["ships"])
        values |= {"parts": parts, "risk": risk}
    elif plan is not None:
        values["parts"] = cases.fragments(plan, only=_AT_ONCE, charts=_CHARTS, coarse=True)
    else:
        values |= {"columns": cases.columns(), "examples": cases.EXAMPLES}
    edits = work.edits if work else ()
    return {
        "revision": state.revision,
        "searching": state.is_searching,
        "screen": screen,
        "watched": bool(state.source and state.source.stamp),
        "pinned": {
            "pile": [edit.subject for edit in edits if edit.piles],
            "ship": [edit.subject for edit in edits if edit.kind == "berth"],
        },
        "bar": render_template("bar.html.j2", screen=screen, **values),
        "main": render_template(f"{screen}.html.j2", **values),
    }


@blueprint.get("/tables")
def tables() -> dict[str, Any]:
    state = desk().state
    plan = state.work and state.work.plan
    html = cases.fragments(plan, only=["tables"], coarse=True)["tables"] if plan else ""
    return {"revision": state.revision, "html": html}


@blueprint.get("/places/<any(pile, ship):kind>")
def places(kind: str) -> dict[str, Any]:
    """Where a pile or a ship can go: as data for a drag, and as a form for the keyboard."""
    work, name = desk().work, request.args["name"]
    plan, is_pile = work.planned, kind == "pile"
    found = (cases.pile_places if is_pile else cases.ship_places)(plan, name)
    listed = [
        place._asdict()
        | {"refusal": place.refusal and translate(place.refusal)}
        | {"words": words.place_words(place, is_berth=not is_pile)}
        for place in found
    ]
    start = typing().text(cases.open_task(plan, name).start) if is_pile else None
    return {
        "places": listed,
        "earliest": work.earliest(name) if is_pile else None,
        "html": render_template("move.html.j2", kind=kind, name=name, places=listed, start=start),
    }


@blueprint.get("/moment/<int(signed=True):minute>")
def moment(minute: int) -> dict[str, Any]:
    return {"words": words.moment(desk().work.planned.instance, minute)}


@blueprint.get("/shift")
def shift() -> dict[str, Any]:
    """The form for a replan, filled in from the plan up to a time."""
    plan, typed = desk().work.planned, typing()
    now = typed.minute(request.args["now"]) if "now" in request.args else cases.suggested_now(plan)
    values: dict[str, Any] = {
        "shift": cases.as_planned(plan, now, typed),
        "typing": typed,
        "plan": plan,
    }
    values |= {"resources": cases.resources(plan.instance), "berths": cases.berths(plan.instance)}
    return {"html": render_template("shift.html.j2", **values)}


@blueprint.get("/download/<any(workbook, plan, report):kind>")
def download(kind: str) -> flask.Response:
    name, content = cases.download(desk().session, desk().work, kind)
    return flask.send_file(BytesIO(content), as_attachment=True, download_name=name)


@blueprint.get("/download/settings")
def download_settings() -> flask.Response:
    content = BytesIO(desk().settings_text().encode())
    return flask.send_file(content, as_attachment=True, download_name="site.toml")

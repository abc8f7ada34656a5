"""A chart as SVG. This is Python and not a template because it runs several times for each task.

The rows' names stand left of x = 0. The page's script stretches `plot` and moves `pan`.
Every text that comes from the user goes through `escape`.
"""

from __future__ import annotations

from collections.abc import Iterator
from html import escape

from markupsafe import Markup

from portsched.language import say
from portsched.writers.report.axis import Tier, axis
from portsched.writers.report.labels import Label
from portsched.writers.report.markup import attributes
from portsched.writers.report.scale import PAGE_WIDTH, shortened, text_width
from portsched.writers.report.shapes import Band, Bar, Chart, Part, Range, Row, Stay, Subject
from portsched.writers.report.story import Story

_NAME_SIZE, _NOTE_SIZE, _WIDEST_NAME = 12, 10, 150
_AXIS, _NOW_STRIP = 35, 16
_THINNEST_HATCH = 1.5
_STRIPS = {"done": (1, -2, 2.5), "overdue": (0, -1, 3), "changeover": (0.5, -1.5, 3)}
"""The parts that do not fill a bar's height: a share of it down, pixels more, and their height."""


class Drawing:
    """Draws the charts of one report, all on the same axis."""

    def __init__(self, story: Story, charts: list[Chart], coarse: bool = False) -> None:
        self._scale, self._now, self._axis = story.scale, story.plan.now, axis(story, coarse)
        self._width = self._scale.width(self._scale.start, self._scale.end)
        self._hatchable = (self._scale.end - self._scale.start) * _THINNEST_HATCH / PAGE_WIDTH
        self.head = _AXIS if self._now is None else _AXIS + _NOW_STRIP
        """The pixels above the first row."""
        self._places: dict[tuple[float, float], str] = {}
        self._openings: dict[int, str] = {}
        self.gutter = _gutter([row for chart in charts for row in chart.rows])
        """The pixels left of the axis."""

    def height(self, chart: Chart) -> float:
        return self.head + chart.height + 1

    def draw(self, chart: Chart) -> Markup:
        return Markup("\n".join(self._chart(chart)))

    def _chart(self, chart: Chart) -> Iterator[str]:
        height = self.height(chart)
        size = f'width="{self._width}" height="{height}"'
        yield f'<svg class="window" {size}>'
        yield f'<g class="pan"><svg class="plot" {size} overflow="visible">'
        yield from self._background(height)
        for row in chart.rows:
            place = f'transform="translate(0 {self.head + row.y})"'
            yield f'<g class="row"{attributes(row.data)} {place}>'
            yield from self._row(row)
            yield "</g>"
        yield f"{self._across('rule', height - 0.5)}</svg></g>"
        day = self._axis.first_day
        shown = " lod" if day.room is None else _shown(day.room)
        yield f'<g class="days"><text class="first-day{shown}" x="4" y="14">{day.label}</text></g>'
        yield "</svg>"
        for row in chart.rows:
            yield f'<g transform="translate({-self.gutter} {self.head + row.y})">'
            yield from _names(row, self.gutter)
            yield "</g>"

    def _background(self, height: float) -> Iterator[str]:
        scale, now = self._scale, self._now
        if now is not None:
            yield self._box("past", scale.start, now, _AXIS, height - _AXIS)
        for tier in self._axis.tiers:
            yield from self._ticks(tier, height)
        if now is not None:
            x = scale.x(now)
            side = 'dx="-5" text-anchor="end"' if scale.share(now) > 0.9 else 'dx="5"'
            yield f'<line class="now" x1="{x}" x2="{x}" y1="{_AXIS}" y2="{height}"/>'
            label = escape(say("report.mark_now"))
            yield f'<text class="moment" x="{x}" y="{_AXIS + 12}" {side}>{label}</text>'

    def _ticks(self, tier: Tier, height: float) -> Iterator[str]:
        kind = "days" if tier.days else "hours"
        ticks = [(self._scale.x(tick.minute), tick) for tick in tier.ticks]
        yield f'<g class="{kind}{_shown(tier.lines)}">'
        for x, _ in ticks:
            yield f'<line x1="{x}" x2="{x}" y1="{_AXIS - 3}" y2="{height}"/>'
        yield "</g>"
        if tier.labels is None:
            return
        place = 'dx="4" y="14"' if tier.days else 'y="28"'
        yield f'<g class="{kind}{_shown(tier.labels)}">'
        for x, tick in ticks:
            if tier.days:
                yield f'<line x1="{x}" x2="{x}" y1="3" y2="{_AXIS - 3}"/>'
            if tick.room is not None:
                yield f'<text class="tick{_shown(tick.room)}" x="{x}" {place}>{tick.label}</text>'
        yield "</g>"

    def _row(self, row: Row) -> Iterator[str]:
        if row.data:  # What a pointer meets between the bars, and a script can shade.
            yield f'<rect class="ground" width="{self._width}" height="{row.height}"/>'
        yield self._across("rule", 0.5)
        yield from (self._across("level", y) for y, _ in row.positions)
        yield from map(self._stay, row.stays)
        yield from map(self._band, row.bands)
        yield from map(self._bar, row.bars)
        if row.tracks:
            size = f'width="{self._width}" height="{row.height}" viewBox="0 0 1000 {row.height}"'
            yield f'<svg {size} preserveAspectRatio="none">'
            yield from (f'<path class="track {t.style}" d="{t.path}"/>' for t in row.tracks)
            yield "</svg>"
        yield from (self._due(stay, stay.due) for stay in row.stays if stay.due is not None)
        yield from (self._range(stay, stay.range) for stay in row.stays if stay.range is not None)
        yield from (self._sign(bar) for bar in row.bars if bar.subject.sign)

    def _band(self, band: Band) -> str:
        box = self._box(*band.part, band.y, band.height)
        return f'<g class="band"><title>{escape(band.title)}</title>{box}</g>'

    def _bar(self, bar: Bar) -> str:
        subject, y, height = bar.subject, bar.y, bar.height
        start, end, colour = subject.start, subject.end, subject.colour
        fill = colour.fill if subject.kind == "task" else colour.wash
        paint = f' rx="2" fill="{fill}" stroke="{colour.edge}"'
        shapes = self._box("bar", start, end, y, height, paint)
        if bar.travel:
            kind = "travel thin" if bar.travel < self._hatchable else "travel"
            shapes = self._box(kind, start - bar.travel, start, y + 2, height - 4) + shapes
        for part in subject.parts:
            if not bar.bare or part.kind == "stacking":  # On a rail, lines would be machines.
                shapes += self._part(part, y, height, colour.fill)
        if bar.label is not None:
            shapes += self._label(bar, bar.label)
        return f"{self._opening(subject)}{shapes}</g>"

    def _opening(self, subject: Subject) -> str:
        """A task has bars on several charts, which all begin alike."""
        if id(subject) not in self._openings:
            group = f'<g class="{subject.kind}"{attributes(subject.data)}>'
            self._openings[id(subject)] = f"{group}<title>{escape(subject.title)}</title>"
        return self._openings[id(subject)]

    def _part(self, part: Part, y: float, height: float, fill: str) -> str:
        if part.kind in _STRIPS:
            share, more, thickness = _STRIPS[part.kind]
            return self._box(*part, y + share * height + more, thickness)
        if part.kind == "loading":
            return self._box(*part, y + 0.3, height - 0.6, f' fill="{fill}"')
        return self._box(*part, y, height)

    def _label(self, bar: Bar, label: Label) -> str:
        x, text, parts = self._scale.x(label.centre), escape(label.text), ""
        if label.side is not None:
            above = label.side == "above"
            top = bar.y - 3 if above else bar.y + bar.height
            parts = (
                f'<g class="beside{_shown(label.beside, label.inside)}">'
                f'<line x1="{x}" x2="{x}" y1="{top}" y2="{top + 3}"/>'
                f'<text x="{x}" dx="{label.shift}" y="{top - 1.5 if above else top + 13}">'
                f"{text}</text></g>"
            )
        if label.inside is not None:
            shown, y = _shown(label.inside), bar.y + bar.height / 2 + 3.5
            parts += f'<text class="label{shown}" x="{x}" y="{y}">{text}</text>'
        return parts

    def _sign(self, bar: Bar) -> str:
        subject = bar.subject
        kind, edge = ("violation", "breach") if subject.sign == "broken" else ("flag", "doubted")
        outline = self._box(edge, subject.start, subject.end, bar.y, bar.height, ' rx="2"')
        sign = self._symbol(subject.sign or "", subject.start, bar.y + bar.height / 2)
        return f'<g class="{kind}">{outline}<g transform="translate(-5 0)">{sign}</g></g>'

    def _stay(self, stay: Stay) -> str:
        paint, middle = f' fill="{stay.colour.wash}"', stay.y + 10
        shapes = self._box("in-port", stay.moors, stay.sails, stay.y, stay.height, paint)
        if stay.arrives < stay.moors:
            shapes += self._line("anchored", stay.arrives, stay.moors, middle)
        shapes += "".join(self._box(*part, stay.y, stay.height) for part in stay.parts)
        shapes += self._symbol("berthing", stay.arrives, middle)
        if stay.sails > stay.loaded:
            shapes += self._symbol("sailing", stay.sails, middle)
        if stay.name is not None and stay.level is not None:
            place = f'x="{self._scale.x(stay.arrives)}" y="{stay.y - 2.5}"'
            shapes += f'<text class="ship{_shown(stay.level)}" {place}>{escape(stay.name)}</text>'
        return _of_ship(stay.ship, stay.title, shapes)

    def _due(self, stay: Stay, due: int) -> str:
        y = stay.y + stay.height - 1
        kind, symbol = ("late", "overdue") if stay.loaded > due else ("early", "due")
        line = self._line(kind, min(due, self._scale.end), stay.loaded, y)
        return _of_ship(stay.ship, stay.title, line + self._symbol(symbol, due, y))

    def _range(self, stay: Stay, spread: Range) -> str:
        y = stay.y + 10
        shapes = self._box("range", spread.low, spread.high, y - 2, 4)
        shapes += "".join(self._symbol("range-end", end, y) for end in (spread.low, spread.high))
        return _of_ship(
            stay.ship, spread.title, shapes + self._symbol("likeliest", spread.middle, y)
        )

    def _line(self, kind: str, start: float, end: float, y: float) -> str:
        ends = f'x1="{self._scale.x(start)}" x2="{self._scale.x(end)}"'
        return f'<line class="{kind}" {ends} y1="{y}" y2="{y}"/>'

    def _box(
        self, kind: str, start: float, end: float, y: float, height: float, more: str = ""
    ) -> str:
        if (across := self._places.get((start, end))) is None:
            across = f'x="{self._scale.x(start)}" width="{self._scale.width(start, end)}"'
            self._places[start, end] = across
        return f'<rect class="{kind}" {across} y="{y}" height="{height}"{more}/>'

    def _symbol(self, name: str, minute: float, y: float) -> str:
        return f'<use href="#{name}" x="{self._scale.x(minute)}" y="{y}"/>'

    def _across(self, kind: str, y: float) -> str:
        return f'<line class="{kind}" x2="{self._width}" y1="{y}" y2="{y}"/>'


def _shown(first: int | None, until: int | None = None) -> str:
    """The classes that show something from one level of zoom, and until another."""
    return (f" lod from{first}" if first else "") + ("" if until is None else f" until{until}")


def _of_ship(ship: str, title: str, shapes: str) -> str:
    return f'<g class="stay" data-ship="{escape(ship)}"><title>{escape(title)}</title>{shapes}</g>'


def _names(row: Row, gutter: int) -> Iterator[str]:
    if row.name:
        yield f'<g class="name"{attributes(row.data)}><title>{escape(row.name)}</title>'
        for stay in row.stays:
            yield f'<rect y="{stay.y}" width="4" height="20" rx="1" fill="{stay.colour.fill}"/>'
        yield f'<text x="10" y="{row.name_y}">{escape(_short(row.name))}</text>'
        if row.note:
            yield _note(_short(row.note), 10, row.name_y + 13)
        yield "</g>"
    x, y = 24 + round(text_width(_short(row.name), _NAME_SIZE)), row.name_y - 4
    for track in (track for track in row.tracks if track.name):
        yield f'<line class="track {track.style}" x1="{x}" x2="{x + 18}" y1="{y}" y2="{y}"/>'
        yield _note(_short(track.name), x + 23, row.name_y)
        x += 36 + round(text_width(_short(track.name), _NOTE_SIZE))
    for y, text in row.positions:
        yield _note(text, gutter - 4, y + 3.5, " position")


def _note(text: str, x: float, y: float, kind: str = "") -> str:
    return f'<text class="note{kind}" x="{x}" y="{y}">{escape(text)}</text>'


def _short(name: str) -> str:
    return shortened(name, _NAME_SIZE, _WIDEST_NAME)


def _gutter(rows: list[Row]) -> int:
    """Room for the widest name. A rail's name has a line to itself, above the positions."""
    texts = [(row.name, _NAME_SIZE) for row in rows if not any(t.name for t in row.tracks)]
    texts += [(row.note, _NOTE_SIZE) for row in rows]
    texts += [(text, _NOTE_SIZE) for row in rows for _, text in row.positions]
    return round(max((text_width(_short(text), size) for text, size in texts), default=0)) + 18

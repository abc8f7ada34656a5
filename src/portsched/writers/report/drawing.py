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
from portsched.writers.report.scale import PAGE_WIDTH, shortened, text_width
from portsched.writers.report.shapes import Bar, Chart, Row, Stay
from portsched.writers.report.story import Story

_NAME_SIZE, _NOTE_SIZE, _WIDEST_NAME = 12, 10, 150
_AXIS, _NOW_STRIP = 35, 16
_THINNEST_HATCH = 1.5


class Drawing:
    """Draws the charts of one report, all on the same axis."""

    def __init__(self, story: Story, charts: list[Chart]) -> None:
        self._scale, self._now, self._axis = story.scale, story.plan.now, axis(story)
        self._width = self._scale.width(self._scale.start, self._scale.end)
        self._hatchable = (self._scale.end - self._scale.start) * _THINNEST_HATCH / PAGE_WIDTH
        self.head = _AXIS if self._now is None else _AXIS + _NOW_STRIP
        """The pixels above the first row."""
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
            yield f'<g class="row" transform="translate(0 {self.head + row.y})">'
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
        yield self._across("rule", 0.5)
        yield from (self._across("level", y) for y, _ in row.positions)
        yield from map(self._stay, row.stays)
        for down in row.outages:
            box = self._box("outage", down.start, down.end, down.y, down.height)
            yield f"<g><title>{escape(down.title)}</title>{box}</g>"
        yield from map(self._bar, row.bars)
        if row.tracks:
            size = f'width="{self._width}" height="{row.height}" viewBox="0 0 1000 {row.height}"'
            yield f'<svg {size} preserveAspectRatio="none">'
            for track in row.tracks:
                yield f'<polyline class="track style{track.style}" points="{track.points}"/>'
            yield "</svg>"
        yield from (self._due(stay, stay.due) for stay in row.stays if stay.due is not None)
        yield from (self._violation(bar) for bar in row.bars if bar.entry.violations)

    def _bar(self, bar: Bar) -> str:
        entry, task, y, height = bar.entry, bar.entry.task, bar.y, bar.height
        start, end = task.start, task.end
        paint = f' rx="2" fill="{entry.colour.fill}" stroke="{entry.colour.edge}"'
        shapes = self._box("bar", start, end, y, height, paint)
        if bar.travel:
            kind = "travel thin" if bar.travel < self._hatchable else "travel"
            shapes = self._box(kind, start - bar.travel, start, y + 2, height - 4) + shapes
        if task.delivery is not None:
            shapes += self._box("stacking", start, end, y, height, ' rx="2"')
        if entry.history and bar.label is not None:  # On a rail it would look like a machine.
            shapes += self._box("done", start, end, y + height - 2, 2.5)
        if bar.label is not None:
            shapes += self._label(bar, bar.label)
        ship = "" if entry.ship is None else f' data-ship="{entry.ship}"'
        title = f"<title>{escape(entry.title)}</title>"
        return f'<g class="task" data-task="{entry.number}"{ship}>{title}{shapes}</g>'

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
            shown = _shown(label.inside)
            parts += f'<text class="label{shown}" x="{x}" y="{bar.y + 11.5}">{text}</text>'
        return parts

    def _violation(self, bar: Bar) -> str:
        task = bar.entry.task
        outline = self._box("breach", task.start, task.end, bar.y, bar.height, ' rx="2"')
        sign = self._symbol("broken", task.start, bar.y + bar.height / 2)
        return f'<g class="violation">{outline}<g transform="translate(-5 0)">{sign}</g></g>'

    def _stay(self, stay: Stay) -> str:
        paint = f' fill="{stay.colour.wash}"'
        shapes = self._box("in-port", stay.berthing, stay.finish, stay.y, stay.height, paint)
        shapes += self._symbol("berthing", stay.berthing, stay.y + 10)
        if stay.name is not None and stay.level is not None:
            place = f'x="{self._scale.x(stay.berthing)}" y="{stay.y - 2.5}"'
            shapes += f'<text class="ship{_shown(stay.level)}" {place}>{escape(stay.name)}</text>'
        return _of_ship(stay, shapes)

    def _due(self, stay: Stay, due: int) -> str:
        scale, y = self._scale, stay.y + stay.height - 1
        kind, symbol = ("late", "overdue") if stay.finish > due else ("early", "due")
        ends = f'x1="{scale.x(min(due, scale.end))}" x2="{scale.x(stay.finish)}"'
        line = f'<line class="{kind}" {ends} y1="{y}" y2="{y}"/>'
        return _of_ship(stay, line + self._symbol(symbol, due, y))

    def _box(
        self, kind: str, start: float, end: float, y: float, height: float, more: str = ""
    ) -> str:
        across = f'x="{self._scale.x(start)}" width="{self._scale.width(start, end)}"'
        return f'<rect class="{kind}" {across} y="{y}" height="{height}"{more}/>'

    def _symbol(self, name: str, minute: int, y: float) -> str:
        return f'<use href="#{name}" x="{self._scale.x(minute)}" y="{y}"/>'

    def _across(self, kind: str, y: float) -> str:
        return f'<line class="{kind}" x2="{self._width}" y1="{y}" y2="{y}"/>'


def _shown(first: int | None, until: int | None = None) -> str:
    """The classes that show something from one level of zoom, and until another."""
    return (f" lod from{first}" if first else "") + ("" if until is None else f" until{until}")


def _of_ship(stay: Stay, shapes: str) -> str:
    title = f"<title>{escape(stay.title)}</title>"
    return f'<g class="stay" data-ship="{stay.ship}">{title}{shapes}</g>'


def _names(row: Row, gutter: int) -> Iterator[str]:
    if row.name:
        ship = "" if row.ship is None else f' data-ship="{row.ship}"'
        yield f'<g class="name"{ship}><title>{escape(row.name)}</title>'
        for stay in row.stays:
            yield f'<rect y="{stay.y}" width="4" height="20" rx="1" fill="{stay.colour.fill}"/>'
        yield f'<text x="10" y="{row.name_y}">{escape(_short(row.name))}</text>'
        if row.note:
            yield _note(_short(row.note), 10, row.name_y + 13)
        yield "</g>"
    x, y = 24 + round(text_width(_short(row.name), _NAME_SIZE)), row.name_y - 4
    for track in row.tracks:
        yield f'<line class="track style{track.style}" x1="{x}" x2="{x + 18}" y1="{y}" y2="{y}"/>'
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
    texts = [(row.name, _NAME_SIZE) for row in rows if not row.tracks]
    texts += [(row.note, _NOTE_SIZE) for row in rows]
    texts += [(text, _NOTE_SIZE) for row in rows for _, text in row.positions]
    return round(max((text_width(_short(text), size) for text, size in texts), default=0)) + 18

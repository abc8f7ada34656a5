"""Rule 22: when the tide keeps a loaded ship at its berth."""

from __future__ import annotations

from collections.abc import Sequence

from portsched._numpy import np
from portsched.model.periods import Periods, merged, never
from portsched.model.records import Terminal, Tide

_LEEWAY_M = 1e-9


def height_needed(terminal: Terminal, draught_m: float | None) -> float | None:
    """The least tide that lifts a ship, where the rule by depth applies to it."""
    if terminal.channel_depth_m is None or draught_m is None:
        return None
    return draught_m + terminal.under_keel_m - terminal.channel_depth_m - _LEEWAY_M


class TideTable:
    """The high and low waters in order of time."""

    def __init__(self, tides: Sequence[Tide], terminal: Terminal) -> None:
        self._terminal = terminal
        self.rows = rows = sorted(tides, key=lambda tide: tide.time)
        self.times = np.array([tide.time for tide in rows], np.int64)
        self.heights = np.array([tide.height_m for tide in rows], np.float64)
        falls = np.diff(self.heights) < 0
        turns = [*falls.tolist(), not falls[-1]] if len(falls) else [True] * len(rows)
        self.is_high = np.array(
            [row.kind == "high" if row.kind else it for row, it in zip(rows, turns, strict=True)],
            bool,
        )
        self._closed: dict[tuple[float | None, bool], Periods] = {}

    def closed(self, draught_m: float | None, tidal: bool) -> Periods:
        """When a ship may not sail. There is no limit before the first row or after the last."""
        needed = height_needed(self._terminal, draught_m)
        if not self.rows or (needed is None and not tidal):
            return never()
        if (needed, tidal) not in self._closed:
            parts = [self._between_windows()] if tidal else []
            parts += [] if needed is None else [self._too_shallow(needed)]
            rows = np.concatenate(parts).clip(self.times[0], self.times[-1] + 1)
            self._closed[needed, tidal] = merged(rows[:, 0], rows[:, 1])
        return self._closed[needed, tidal]

    def _between_windows(self) -> Periods:
        highs, terminal = self.times[self.is_high], self._terminal
        closes = np.append(self.times[0], highs + (terminal.tide_after_min or 0) + 1)
        opens = np.append(highs - (terminal.tide_before_min or 0), self.times[-1] + 1)
        return merged(closes, opens)

    def _too_shallow(self, needed: float) -> Periods:
        """Between two rows the water crosses a height once at most, where the cosine says."""
        t0, t1, h0, h1 = self.times[:-1], self.times[1:], self.heights[:-1], self.heights[1:]
        share = ((needed - h0) / (h1 - h0)).clip(0, 1)
        crossing = t0 + (t1 - t0) * np.arccos(1 - 2 * share) / np.pi
        starts = np.where(h0 < needed, t0, np.floor(crossing) + 1)
        ends = np.where(h1 < needed, t1 + 1, np.ceil(crossing))
        shallow = (h0 < needed) | (h1 < needed)
        return merged(starts[shallow], ends[shallow])

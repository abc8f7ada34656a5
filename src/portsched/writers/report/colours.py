"""A hue for each ship, and a shade of it for each of its piles."""

from __future__ import annotations

from portsched._dataclass import dataclass
from portsched.model.instance import Instance

# No red, which marks what is late or wrong, and no grey, which marks travel and downtime.
_HUES = (
    (84, 146, 214),
    (238, 148, 66),
    (66, 174, 148),
    (166, 132, 214),
    (214, 184, 48),
    (224, 126, 166),
    (134, 182, 76),
    (62, 180, 208),
    (188, 142, 104),
    (128, 142, 228),
)
_NO_SHIP = (164, 160, 146)
_TINTS = (0.16, 0.52, 0.32, 0.64)


@dataclass(frozen=True, slots=True)
class Colour:
    """Light enough for dark text. `edge` is the ship's dark shade and `wash` its palest."""

    name: str
    """Its class in the style sheet."""
    fill: str
    edge: str
    wash: str


class Colours:
    """Ships take the hues in order of berthing, so that neighbours in time differ."""

    def __init__(self, instance: Instance) -> None:
        self._ships: dict[str, Colour] = {}
        self._piles: dict[str, Colour] = {}
        *hues, neutral = palette()
        self._stock = neutral[1]
        for rank, ship in enumerate(sorted(instance.ships, key=lambda ship: ship.berthing)):
            shades = hues[rank % len(hues)]
            self._ships[ship.id] = shades[0]
            for place, pile in enumerate(pile for step in ship.steps for pile in step):
                self._piles[pile] = shades[place % len(shades)]

    def ship(self, id: str) -> Colour:
        return self._ships[id]

    def pile(self, id: str) -> Colour:
        """A neutral colour for stock, and for a pile that the instance does not have."""
        return self._piles.get(id, self._stock)


def palette() -> list[list[Colour]]:
    """The shades of each hue, and last those that are for no ship."""
    return [_shades(number, hue) for number, hue in enumerate((*_HUES, _NO_SHIP))]


def _shades(number: int, hue: tuple[int, int, int]) -> list[Colour]:
    edge, wash = _mix(hue, 0, 0.34), _mix(hue, 255, 0.84)
    return [
        Colour(f"hue{number}-{shade}", _mix(hue, 255, tint), edge, wash)
        for shade, tint in enumerate(_TINTS)
    ]


def _mix(hue: tuple[int, int, int], grey: int, share: float) -> str:
    return "#" + "".join(f"{round(part + (grey - part) * share):02x}" for part in hue)

import portsched

COLUMNS = ["ship", "berthing", "id", "yard", "from_m", "to_m", "tonnes", "extra.product"]
RECLAIMERS = [
    {"id": "RC1", "speed_m_min": 20, "rate_t_h": 6000, "yards": ["A", "B"]},
    {"id": "RC2", "speed_m_min": 25, "rate_t_h": 5000, "yards": ["B"]},
]

def load(path):
    piles, ships = [], {}
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
        fields = line.split("|")
        if len(fields) != len(COLUMNS):
            raise portsched.InputError(f"line {number} must have {len(COLUMNS)} fields")
        pile = dict(zip(COLUMNS, fields))
        ships[pile["ship"]] = {"id": pile["ship"], "berthing": pile.pop("berthing")}
        piles.append(pile)
    return {"reclaimers": RECLAIMERS, "piles": piles, "ships": list(ships.values())}

@portsched.hookimpl
def portsched_loaders():
    yield portsched.Loader("cargo", [".cargo"], load)

"""TOML and JSON instances, the tables of a site's loader, and a site's settings."""

# ruff: noqa: E501  (a case is easier to read on one line)

import json
import pickle
import re
from datetime import datetime
from decimal import Decimal

import numpy as np
import pytest
from reader_cases import EXAMPLES, PILES, clean, folder, only_problem, problems, warnings

import portsched
from portsched import InputError, Settings, load, load_settings
from portsched._registry import registry
from portsched.formats import names
from portsched.formats.schema import TABLES
from portsched.readers.sources.documents import sheet_of
from portsched.readers.tables.times import parse_time

SMALL = (EXAMPLES / "small-port.toml").read_text(encoding="utf-8")


def written(tmp_path, text, name="week.toml", encoding="utf-8"):
    (tmp_path / name).write_bytes(text.encode(encoding))
    return tmp_path / name


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(tmp_path, encoding):
    toml = written(
        tmp_path, SMALL.replace("Small", "Tubarão").replace("\n", "\r\n"), encoding=encoding
    )
    as_json = written(tmp_path, '{"terminal": {"name": "Tubarão port"}}', "week.JSON", encoding)
    assert load(toml).terminal.name == load(as_json).terminal.name == "Tubarão port"


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("tonnes = 400", "tones = 400", "piles, row 1, column tones: unknown key 'tones' (did you mean 'tonnes'?)"),
        ("tonnes = 400", "tons = 400", "did you mean 'tonnes'?"),
        ('berth = "BE01"', 'breth = "BE01"', "did you mean 'berth'?"),
        ('berth = "BE01"', "deu = 5", "did you mean 'due'?"),
        ('id = "P02"', 'idd = "P02"', "did you mean 'id'?"),
        ("ships = [", "shipps = [", "did you mean 'ships'?"),
        ("\npiles = [", "\npile = [", "did you mean 'piles'?"),
        ("format = 1", "rounding = 'down'", "'rounding' under [terminal]"),
        ("format = 1", "format = 3\nwagons = 5", "newer than this portsched reads"),
        ("format = 1", "format = 'one'", "must be 1"),
        ('name = "Small port"', "early_trvel = true", "did you mean 'early_travel'?"),
        ('name = "Small port"', "downtime = []", "move the table above"),
        ('name = "Small port"', "timezone = 'Mars/Base'", "IANA"),
        ('name = "Small port"', "start = 5", "must be a date"),
        ('name = "Small port"', "objective = ['makespam']", "did you mean 'makespan'?"),
        ("tonnes = 400", "tonnes = nan", "piles, row 1, column tonnes: tonnes of pile 'P01' is nan"),
        ("tonnes = 400", "tonnes = -inf", "finite"),
        ("tonnes = 400", "tonnes = 0", "more than 0"),
        ("tonnes = 400", "tonnes = [400]", "must be a number"),
        ("tonnes = 400", f"tonnes = {10**400}", "at most"),
        (", tonnes = 400", "", "row 1, column tonnes: tonnes has no value"),
        ("berthing = 5", "berthing = 9999-12-31", "years"),
        ("tonnes = 400", "tonnes = ", "not valid TOML"),
        ('["P03", "P02", "P05"]', "[]", "ship 'SH02' has no piles"),
        ('["P03", "P02", "P05"]', '[[["P03"]]]', "each entry must be an id"),
        ("format = 1", "berths = 5", "berths: must be a list of rows"),
        ("format = 1", "x = " + "[" * 30 + "]" * 30, "nested deeper"),
    ],
)  # fmt: skip
def test_a_fault_gives_one_message(tmp_path, old, new, expected):
    assert old in SMALL
    assert expected in only_problem(written(tmp_path, SMALL.replace(old, new, 1)))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (" \n", "empty"),
        ("[]", "one object"),
        ("[" * 100_000, "nested deeper"),
        ('{"ships": [], "ships": []}', "'ships' is repeated"),
        ('{"format": 1, "tasks": []}', "this is a plan"),
        ('{"ships": [', "not valid JSON"),
    ],
    ids=lambda text: text[:20],
)
def test_json_that_is_no_instance(tmp_path, text, expected):
    assert expected in only_problem(written(tmp_path, text, "week.json"))


def test_a_missing_file(tmp_path):
    assert "no such file" in only_problem(tmp_path / "week.toml")


def test_an_instance_may_have_no_ships(tmp_path):
    instance = load(written(tmp_path, SMALL[: SMALL.index("ships = [")]))
    assert (len(instance.piles), instance.ships) == (6, ())


def test_other_keys_are_kept_or_named(tmp_path, caplog):
    text = SMALL.replace("tonnes = 400", 'tonnes = 400, product = "ore", extra.tons = 3')
    instance = load(written(tmp_path, "author = 'planning'\n" + text))
    assert instance.pile("P01").extra == {"product": "ore", "tons": 3}
    assert "'author' is ignored" in warnings(caplog)


@pytest.mark.parametrize("key", ["ore", "quality", "blend", "state", "height", "year", "name"])
def test_an_ordinary_word_is_not_taken_for_a_misspelling(tmp_path, key):
    instance = load(written(tmp_path, SMALL.replace("tonnes = 400", f"tonnes = 400, {key} = 1")))
    assert instance.pile("P01").extra == {key: 1}


@pytest.fixture
def site_loader(tmp_path):
    """Loads a file through a plugin that hands back the file's JSON as plain tables."""
    registry.cache_clear()
    code = (
        "import json, portsched\n"
        "@portsched.hookimpl\n"
        "def portsched_loaders():\n"
        "    yield portsched.Loader('tos', ['.tos'], lambda path: json.loads(path.read_text()))\n"
    )
    registry().add_file(written(tmp_path, code, "site.py"))
    yield lambda tables: written(tmp_path, json.dumps(tables), "week.tos")
    registry.cache_clear()


def test_a_site_loader_gets_parsing_validation_and_places(site_loader):
    pile = {"Stockpile": " P1 ", "yard": "a", "from_m": "0", "to_m": "20,5", "tonnes": "4.000"}
    tables = {
        "reclaimers": [{"id": "R1", "speed_m_min": "12", "rate_t_h": 3000, "yards": "A e B"}],
        "piles": [pile | {"ready": " ", "product": "ore"}],
        "Vessels": [{"id": 1, "berthing": "17/04/2020 05:20", "piles": "p1"}],
        "terminal": {"rounding": "down"},
    }
    instance = load(site_loader(tables))
    assert (instance.pile("P1").tonnes, instance.pile("P1").extra) == (4000, {"product": "ore"})
    assert (instance.ship("1").berthing, instance.terminal.rounding) == (320, "down")
    (problem,) = problems(site_loader(tables | {"piles": [pile | {"tonnes": "-1"}]}))
    assert problem.file.endswith("week.tos")
    assert (problem.table, problem.row, problem.column) == ("piles", 1, "tonnes")


def test_a_site_loader_that_gives_no_tables_is_named(site_loader):
    with pytest.raises(portsched.PluginError, match="loader 'tos'"):
        load(site_loader([1, 2]))


def test_settings_map_the_names_of_a_site(tmp_path):
    text = """
        decimal = "comma"
        date-order = "dmy"
        plugins = ["site.py"]
        [defaults]
        time-limit = 5
        [sheets]
        ZSTK = "piles"
        [columns.piles]
        "Heap no." = "id"
        "NTGEW (kt)" = "tonnes"
        Order = "extra"
    """
    settings = load_settings(written(tmp_path, text))
    assert (settings.decimal, settings.date_order) == (",", "dmy")
    assert (settings.defaults, settings.plugins) == ({"time_limit": 5}, (tmp_path / "site.py",))
    assert pickle.loads(pickle.dumps(settings)) == settings
    export = (
        PILES.replace("id", "HEAP NO").replace("tonnes", "NTGEW (kt),Order").replace("000", ",")
    )
    assert load(folder(tmp_path, piles=None, zstk=export), settings=settings) == clean()


def test_all_faults_of_the_settings_come_at_once(tmp_path):
    text = """
        decimals = ","
        date_order = "soon"
        seed = 3
        plugins = "site.py"
        defaults = { methd = "drc", threads = "two" }
        columns = { piles = { tonnes = "Massa" }, pils = {} }
    """
    with pytest.raises(InputError) as caught:
        load_settings(written(tmp_path, text))
    expected = ["'decimal'?", "date_order is", "under [defaults]", "list of files", "'method'?"]
    expected += ["threads is", "turn the line round", "'piles'?"]
    assert len(caught.value.problems) == len(expected)
    assert all(part in str(caught.value) for part in expected)


def test_a_time_typed_as_an_option():
    case = load(EXAMPLES / "tubarao-2020-04.toml")
    assert case.terminal.start == datetime(2020, 4, 17)
    for text in ("6120", "2020-04-21 06:00", "21/04/2020 6:00"):
        assert parse_time(text, case, Settings()) == 6120
    assert parse_time("02/05/2020", case) == parse_time("05/02/2020", case) == 15 * 1440
    for text, cause in [("06:00", "no date"), ("", "no value"), ("09/10/2020", "date-order")]:
        with pytest.raises(InputError, match=cause):
            parse_time(text, case)
    with pytest.raises(InputError, match="no start"):
        parse_time("2020-04-21 06:00", clean())


def test_values_from_a_database_or_a_data_frame_become_plain():
    record = {"a": Decimal("2.5"), "b": np.array(["P1"]), "c": np.datetime64("2020-04-17", "ns")}
    sheet = sheet_of("week.db", "ships", [record], "plugin")
    assert sheet.rows[1] == (1, [2.5, ["P1"], datetime(2020, 4, 17)])


def test_the_manual_names_every_column_and_synonym():
    manual = (EXAMPLES.parent / "docs" / "instances.md").read_text(encoding="utf-8")
    for table in TABLES:
        rows = manual.split(f"### {table.name}\n")[1].split("\n#")[0].splitlines()
        for column in table.columns:
            (row,) = [row for row in rows if re.match(rf"\| \**`{column.name}`", row)]
            synonyms = f"{column.english},{column.portuguese},{column.loosely}"
            assert names.folded(row.split("|")[3].strip()) == names.folded(synonyms)

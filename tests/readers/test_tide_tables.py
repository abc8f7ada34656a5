"""Tide tables as they are published. All the figures here are invented."""

from datetime import datetime, timedelta

import pytest
from reader_cases import folder, only_problem, told

from portsched import Settings, load, write_instance
from portsched.readers.instance.starter import starter_instance

SHIPS = 'id,berthing,piles,berth\nS1,2030-03-18 06:00,"P1, P3",B\nS2,2030-03-18 07:00,P2,B\n'
TERMINAL = "setting,value\nformat,2\ntide_before_min,60\n"
BULLETIN = (
    "Tide Office\r\nDisclaimer: these figures are invented, and differ from any table.\r\n"
    "From: 20300318 01:06 - 20300318 13:26\r\nUnits: Feet\r\nTime Zone: LST_LDT\r\n"
    "Interval Type: High/Low\r\n\r\n"
    "Date \t\tDay\tTime\t\tPred\tHigh/Low\r\n"
    "2030/03/18\tMon\t01:06 AM\t10.00\tH\r\n"
    "2030/03/18\tMon\t07:22 AM\t-0.50\tL\r\n"
    "2030/03/18\tMon\t01:26 PM\t5.00\tH\r\n"
)
TIDES = [(66, 3.048, "high"), (442, -0.1524, "low"), (806, 1.524, "high")]


def week(tmp_path, text, name="tides.csv", terminal=TERMINAL):
    path = folder(tmp_path, ships=SHIPS, berths="id,tidal\nB,yes\n", terminal=terminal)
    (path / name).write_bytes(text.encode())
    return path


def tides(path):
    return [(tide.time, tide.height_m, tide.kind) for tide in load(path).tides]


@pytest.mark.parametrize("name", ["tides.txt", "tides.csv", "office-tides.txt", "8700001.txt"])
def test_a_bulletin_is_read_under_any_name(tmp_path, name):
    path = week(tmp_path, BULLETIN, name)
    (path / "piles.txt").write_text("Not a table, and not read.")
    assert tides(path) == TIDES and told(path, "warning") == []


def test_it_may_be_dropped_beside_the_empty_table_of_init(tmp_path):
    write_instance(starter_instance(), tmp_path / "week")
    (tmp_path / "week" / "tides.txt").write_text(BULLETIN)
    assert tides(tmp_path / "week") == TIDES
    assert "the tides hold no ship" in told(tmp_path / "week", "warning")[0]


@pytest.mark.parametrize(
    "text",
    [
        "Date Time, Prediction (ft), Type\n"
        "2030-03-18 01:06,10,HW\n2030-03-18 07:22,-0.5,LW\n2030-03-18 13:26,5,HW\n",
        "Data;Hora;Maré;Altura (m)\n"
        "18/03/2030;01:06;Preamar;3,048\n;07:22;Baixa-mar;-0,1524\n;13:26;Preamar;1,524\n",
        "Alturas em cm\nDia;Hora;Tipo;Alt\n"
        "18/03/2030;0106;PM;304,8\n18/03/2030;0722;BM;-15,24\n18/03/2030;1326;PM;152,4\n",
        "Date \t\tDay\tTime\t\tPred(Ft)\tPred(cm)\tHigh/Low\n2030/03/18\tMon\t01:06\t10\t\t305\tH\n"
        "2030/03/18\tMon\t07:22\t-0.5\t\t-15\tL\n2030/03/18\tMon\t13:26\t5\t\t152\tH\n",
    ],
)
def test_other_layouts_give_the_same_tides(tmp_path, text):
    assert tides(week(tmp_path, text)) == TIDES


def test_highs_alone_must_say_so(tmp_path):
    rows = "2030-03-18,01:06,3\n2030-03-18,13:26,3.2\n2030-03-19,01:50,3.4\n"
    assert tides(week(tmp_path, f"Date,High water,Height\n{rows}"))[2] == (1550, 3.4, "high")
    assert "the kind high" in only_problem(week(tmp_path, f"Date,Time,Height\n{rows}"))


def test_a_table_in_another_clock_gets_a_warning(tmp_path):
    (warning,) = told(week(tmp_path, BULLETIN.replace("LST_LDT", "GMT")), "warning")
    assert "row 5: this says 'Time Zone: GMT'" in warning


def test_a_table_from_abroad_keeps_its_own_conventions(tmp_path):
    path = week(tmp_path, BULLETIN.replace("2030/03/18", "03/18/2030"))
    (path / "ships.csv").write_text(
        SHIPS.replace("2030-03-18", "03/04/2030").replace("03/04/2030 07", "04/04/2030 07")
    )
    assert "--date-order" in only_problem(path)
    instance = load(path, settings=Settings(decimal=",", date_order="dmy"))
    assert instance.terminal.start == datetime(2030, 4, 3)
    assert (instance.tides[0].time, instance.tides[0].height_m) == (66 - 16 * 1440, 3.048)


def test_tides_set_minute_0_only_as_a_last_resort(tmp_path):
    path = folder(tmp_path, tides=BULLETIN)
    assert tides(path) == TIDES
    assert "minute 0 is taken as 2030-03-18 00:00; set start" in told(path, "warning")[0]


def test_format_1_reads_no_text_file(tmp_path):
    path = folder(tmp_path, terminal="setting,value\nformat,1\n")
    (path / "tides.txt").write_text(BULLETIN)
    assert not load(path).tides


def test_years_of_rows_do_not_move_minute_0(tmp_path):
    times = (datetime(2029, 1, 1) + timedelta(minutes=373 * row) for row in range(3000))
    rows = (f"{time:%d/%m/%Y,%H:%M},{1 + row % 2}\n" for row, time in enumerate(times))
    path = week(tmp_path, "".join(["Date,Time,Height\n", *rows]))
    instance = load(path)
    assert instance.terminal.start == datetime(2030, 3, 18) and told(path, "warning") == []
    assert (len(instance.tides), instance.tides[0].time) == (3000, -441 * 1440)

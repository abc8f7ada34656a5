import pytest

import portsched

FROM_0 = "2 3\n2 2 0 3 1 5 1 2 4\n2 1 0 2 2 1 6 2 1\n"
FROM_1 = "2 3 1.5\n2 2 1 3 2 5 1 3 4\n2 1 1 2 2 2 6 3 1\n"


@pytest.fixture
def load(tmp_path):
    def load(text):
        path = tmp_path / "shop.fjs"
        path.write_bytes(text.encode())
        return portsched.load(path)

    return load


def test_a_job_is_a_ship_and_an_operation_a_pile(load):
    instance = load(FROM_0)
    assert [ship.piles for ship in instance.ships] == [("J1.1", "J1.2"), ("J2.1", "J2.2")]
    assert [instance.reclaim_options(pile.id) for pile in instance.piles] == [
        {"M1": 3, "M2": 5},
        {"M3": 4},
        {"M1": 2},
        {"M2": 6, "M3": 1},
    ]


def test_it_is_solved_for_makespan_without_travel(load):
    plan = portsched.solve(load(FROM_0))
    assert (plan.objective, plan.makespan, plan.travel) == (("makespan",), 8, 0)


@pytest.mark.parametrize(
    "text",
    [
        FROM_1,
        FROM_1.replace(" 1.5", ""),
        FROM_0.replace("2 3\n", "2 3 2\n"),
        "\ufeff\r\n" + FROM_1.replace(" ", " \t").replace("\n", " \r\n\r\n"),
        FROM_0.replace("\n", "\r").rstrip(),
    ],
)
def test_numbering_and_spacing_make_no_difference(load, text):
    assert load(text) == load(FROM_0)


@pytest.mark.parametrize(("head", "machine"), [("1 3", "M2"), ("1 3 1", "M1")])
def test_the_first_line_decides_where_both_numberings_fit(load, head, machine):
    assert load(f"{head}\n1 1 1 7").reclaim_options("J1.1") == {machine: 7}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" \n", "the file is empty"),
        ("1\n1 1 0 1", "line 1: the line ends before the number of machines"),
        ("1 999999999\n1 1 0 1", "line 1: there may be at most 1,000 machines"),
        ("1 2 x\n1 1 0 1", "line 1: the mean number of options must be a number"),
        ("1 2 1 1\n1 1 0 1", "line 1: '1' is left over"),
        ("2 2\n1 1 0 1", "line 1: the number of jobs is 2, but the number of job lines is 1"),
        ("1 2\n\n2 1 0 1", "line 3: the line ends before the number of options of operation 2"),
        ("1 2\n1 1 0 1 9", "line 2: '9' is left over after operation 1"),
        ("1 2\n1 0", "line 2: the number of options of operation 1 must be a whole number from 1"),
        ("1 2\n1 1 0 2.5", "line 2: the minutes of operation 1 on machine 0 .* not '2.5'"),
        ("1 2\n1 1 0 0", "line 2: the minutes .* from 1, not '0'"),
        ("1 2\n1 1 3 1", "line 2: operation 1 names machine 3, but there are only 2"),
        ("1 2\n1 2 1 1 1 2", "line 2: operation 1 names machine 1 twice"),
        ("2 2\n1 1 0 1\n1 1 2 1", "line 3: machine 2 is named here and machine 0 on line 2"),
        ("2 2\n1 1 x 1\n1 1 0", "line 2: a machine.*\n.*line 3: the line ends"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(load, text, message):
    with pytest.raises(portsched.InputError, match=f"shop.fjs: {message}"):
        load(text)

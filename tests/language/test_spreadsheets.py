"""Workbooks and CSV folders are written in the reader's language, and read back in any."""

import shutil
from dataclasses import replace

import format_2
import openpyxl
import pytest
from command import SMALL
from command import portsched as command
from plan_cases import facts, harbour, replanned
from reader_cases import PILES, folder

import portsched
from portsched.formats import headings, names
from portsched.formats.plan_schema import TASKS
from portsched.formats.schema import TABLES
from portsched.language import catalogue, languages, notes, speaking
from portsched.model.values import OBJECTIVES

PT = portsched.Settings(language="pt")
OTHERS = languages()[1:]


def quietly(read, *arguments):
    """What is read, with no note but that of the decimal mark."""
    with notes.held() as said:
        result = read(*arguments)
    assert [note.text for note in said if "decimal comma" not in note.text] == []
    return result


def cells(sheet, row=1):
    return {head.value: cell for head, cell in zip(sheet[1], sheet[row], strict=True)}


@pytest.mark.parametrize("language", OTHERS)
def test_every_name_of_a_catalogue_reads_back_as_itself(language):
    english = catalogue.area("headings")
    with speaking(language):
        for table in TABLES:
            assert names.table_named(headings.heading(table.name), PT) is table
            assert {f"{table.name}_{column.name}" for column in table.columns} <= english.keys()
        for table in (*TABLES, TASKS):
            for column in table.columns:
                match = names.match_heading(headings.heading(table.name, column.name), table, {})
                assert (match.column, match.rank < names.Rank.LOOSE) == (column, True)
        for word in (*OBJECTIVES, "true", "false", "high", "low", "up", "down", "reclaim", "stack"):
            assert headings.our_word(headings.word(word)) == word


@pytest.mark.parametrize("language", OTHERS)
@pytest.mark.parametrize("name", ["week.xlsx", "week"])
def test_an_instance_of_either_format_reads_back_whole(language, name, tmp_path):
    terminal = replace(format_2.INSTANCE.terminal, objective=OBJECTIVES, rounding="down")
    instances = replace(format_2.INSTANCE, terminal=terminal), portsched.load(SMALL)
    for number, instance in enumerate(instances):
        path = tmp_path / f"{number}{name}"
        portsched.write_instance(instance, path, settings=portsched.Settings(language=language))
        with notes.held() as said:
            assert portsched.load(path) == instance
        portsched.write_instance(instance, english := tmp_path / f"en{number}{name}")
        with notes.held() as usual:
            portsched.load(english)
        assert sum(n.level != "routine" for n in said) <= sum(n.level != "routine" for n in usual)


def test_the_starter_is_portuguese_and_reads_in_silence(tmp_path):
    command("init", book := tmp_path / "semana.xlsx", "--lang", "pt")
    command("init", files := tmp_path / "semana", "--lang", "pt")
    assert quietly(portsched.load, book) == quietly(portsched.load, files)
    sheets = openpyxl.load_workbook(book)
    assert sheets.sheetnames[:4] == ["recuperadoras", "pilhas", "navios", "berços"]
    assert "pátio em que" in cells(sheets["pilhas"])["pátio"].comment.text
    assert ("nome", "Terminal de exemplo") in sheets["terminal"].values
    assert (files / "pilhas.csv").read_text("utf-8-sig").startswith("pilha;pátio;início (m);")


@pytest.mark.parametrize("case", [replanned, harbour])
def test_an_excel_plan_reads_back_as_the_english_one(case, tmp_path):
    plan = case()
    portsched.write(plan, ours := tmp_path / "pt.xlsx", settings=PT)
    portsched.write(plan, english := tmp_path / "en.xlsx")
    read = quietly(portsched.load_plan, ours, plan.instance)
    assert read == portsched.load_plan(english, plan.instance)
    assert facts(portsched.evaluate(read)) == facts(plan)
    with pytest.raises(portsched.InputError, match="a plan"):
        portsched.load(ours)


def test_edits_to_a_portuguese_plan_count_or_are_warned_of(tmp_path):
    plan = harbour()
    portsched.write(plan, path := tmp_path / "plano.xlsx", settings=PT)
    book = openpyxl.load_workbook(path)
    row = cells(book["Tarefas"], book["Tarefas"].max_row)
    row["início"].value += 60
    row["navio"].value = "outro"
    book["Lista de trabalho"]["A2"] = "outra"
    book.save(path)
    with notes.held() as said:
        read = portsched.load_plan(path, plan.instance)
    last = sorted(plan.tasks, key=lambda task: task.start)[-1]
    assert (read.tasks[-1].pile, read.tasks[-1].start) == (last.pile, last.start + 60)
    warned = [note.subject.table for note in said if note.level == "warning"]
    assert warned == ["Lista de trabalho", "Tarefas"]


def test_the_work_list_never_stands_in_for_damaged_tasks(tmp_path):
    portsched.write(harbour(), path := tmp_path / "plano.xlsx", settings=PT)
    book = openpyxl.load_workbook(path)
    cells(book["Tarefas"])["recuperadora"].value = "quem"
    book.save(path)
    with pytest.raises(portsched.InputError, match=r"Tarefas.*reclaimer is missing"):
        portsched.load_plan(path, harbour().instance)


def test_another_language_needs_only_a_catalogue(tmp_path, monkeypatch):
    shutil.copytree(catalogue.FOLDER / "en", tmp_path / "en")
    text = (catalogue.FOLDER / "pt.po").read_text("utf-8")
    for ours, theirs in {"pilhas": "Halden", "pátio": "Lagerplatz", "sim": "ja"}.items():
        text = text.replace(f'msgstr "{ours}"', f'msgstr ""\n"{theirs}"')
    (tmp_path / "de.po").write_text(text, "utf-8")
    caches = catalogue.languages, catalogue._read_back, names._synonyms, headings._our_words
    monkeypatch.setattr(catalogue, "FOLDER", tmp_path)
    try:
        for cache in caches:
            cache.cache_clear()
        settings = portsched.Settings(language="de")
        portsched.write_instance(format_2.INSTANCE, tmp_path / "week", settings=settings)
        assert ";Lagerplatz;" in (tmp_path / "week" / "Halden.csv").read_text("utf-8")
        assert portsched.load(tmp_path / "week") == format_2.INSTANCE
    finally:
        for cache in caches:
            cache.cache_clear()


def test_a_fault_names_the_sheets_own_heading_and_quotes_local_numbers(tmp_path):
    path = folder(tmp_path, piles=PILES.replace("tonnes", "Peso").replace("4000", "-4.5"))
    assert "Peso (pilha 'P1') é -4,5," in command("check", path, "--lang", "pt").err
    assert "tonnes of pile 'P1' is -4.5," in command("check", path).err


def test_an_objective_goes_by_its_translated_name_too():
    solve = "solve", SMALL, "--method", "drc", "--lang", "pt", "--objective"
    assert "objetivo tempo de navio." in command(*solve, "ship_time").out
    assert command(*solve, "tempo de navio").out == command(*solve, "ship_time").out

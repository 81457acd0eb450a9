"""Which rows belong together, and when each was counted."""

import datetime
import io
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from openpyxl.styles import PatternFill

from refugia import RefugiaError
from refugia.counts.questions import Choices, DoubtError
from refugia.counts.table import read_counts

CASES = Path(__file__).with_name("cases")


def read(table, **choices):
    raw = table.replace("|", "\n").encode() if isinstance(table, str) else table
    return read_counts(raw, Choices(**choices))


def counted(counts, name):
    own = np.isfinite(counts.series[name])
    return counts.t[own].tolist(), counts.series[name][own].tolist()


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    ("table", "times"),
    [
        ((CASES / "date-and-hour.csv").read_text(), [0, 0.5, 1, 1.5, 2, 2.5]),
        ("Date,Time,x|2024-05-06,06:00,1|2024-05-06,6:00 pm,2|2024-05-07,12:00,3", [0, 0.5, 1.25]),
        ("day,hour,x|1,6,1|1,12,2|1,18,3|2,6,4", [0, 0.25, 0.5, 1]),
        ("day,hour,minute,x|0,0,0,1|0,0,30,2|1,0,0,3", [0, 1 / 48, 1]),
        ("day,hours,x|0,0,1|0,12,2|1,24,3|1,36,4", [0, 12, 24, 36]),
        ("year,month,day,x|2023,12,30,1|2023,12,31,2|2024,1,2,3", [0, 1, 3]),
        ("Year,Month,x|2023,Jan,1|2023,July,2|2024,Jan,3", [0, 0.5, 1]),
        ("year,quarter,x|2023,1,1|2023,3,2|2024,1,3", [0, 0.5, 1]),
        ("year,day of year,x|2023,1,1|2023,101,2|2024,1,3", [0, 100 / 365.25, 1]),
        ("week,day,x|1,1,1|1,4,2|2,1,3", [0, 3 / 7, 1]),
        ("clock,x|08:00,1|09:30,2|12:00,3", [0, 1.5, 4]),
        ("date,time,x|2024-05-06,0800,1|2024-05-06,2000,2|2024-05-07,0800,3", [0, 0.5, 1]),
        ("date,hour,x,y|2024-05-06,8,1,1|,20,2,2|2024-05-07,8,3,3|,20,4,4", [0, 0.5, 1, 1.5]),
        ("year,hare,day length,lynx|1,1,9,1|2,2,7,2|3,3,8,3", [0, 1, 2]),
        (
            "date,doy,x|"
            + "|".join(f"2023-12-{d},{334 + d},1" for d in range(22, 32))
            + "|2024-01-01,1,1",
            [*range(11)],
        ),
        ("day,hour,x|1,6,1|1,18,2|2,6,3|2,18,4|Total,48,10", [0, 0.5, 1, 1.5]),
        ("day,kind,x|,a,1|1,a,2|2,a,3|3,a,4", [0, 1, 2]),
        ("census,day,x|1,0,1|2,3,2|3,10,3", [0, 3, 10]),
        ("date,hours,x|2024-05-06,3,1|2024-05-07,2,2|2024-05-08,5,3", [0, 1, 2]),
        ("date,x|20240228,1|20240301,2|20240302,3", [0, 2, 3]),
        ("date,x|1990,1|1991,2|1993,3", [0, 1, 3]),
        ("date,x|2024-05-06,1|45419,2|2024-05-08,3|2024-05-09,4", [0, 1, 2, 3]),
    ],
)
def test_times(table, times):
    assert read(table).t.tolist() == pytest.approx(times, abs=1e-9)


@pytest.mark.parametrize("first", [1901, 1950, 2020])
@pytest.mark.parametrize("step", [3, 30, 365])
def test_day_numbers_give_the_times_of_their_dates(first, step):
    dates = [datetime.date(first, 3, 1) + datetime.timedelta(k * step) for k in range(14)]
    numbers = [(day - datetime.date(1899, 12, 30)).days for day in dates]
    one, other = (read("Date,x|" + "|".join(f"{c},1" for c in cells)) for cells in (dates, numbers))
    if (first, step) != (1901, 30):  # small numbers, which could be days since the start
        assert other.t.tolist() == pytest.approx(one.t.tolist(), abs=1e-9)
    else:
        assert other.t[1] == step


@pytest.mark.parametrize(
    "table",
    [
        "time,prey,time,predator|0,12,0.5,3|1,30,2.5,5|2,61,,",
        "prey,day,predator,day|12,0,3,0.5|30,1,5,2.5|61,2,,",
        "t_predator,t_prey,prey,predator|0.5,0,12,3|2.5,1,30,5|,2,61,",
        "prey time,prey,predator time,predator|0,12,0.5,3|1,30,2.5,5|2,61,,",
        "t1,prey,t2,predator|0,12,0.5,3|1,30,2.5,5|2,61,,",
        "date,prey,date,predator|2024-01-01,12,2024-01-01 12:00,3|"
        "2024-01-02,30,2024-01-03 12:00,5|2024-01-03,61,,",
        "t,species,n|0,prey,12|0.5,predator,3|1,prey,30|2,prey,61|2.5,predator,5",
    ],
)
def test_each_species_keeps_its_own_times(table):
    counts = read(table)
    assert counted(counts, "prey") == ([0, 1, 2], [12, 30, 61])
    assert counted(counts, "predator") == ([0.5, 2.5], [3, 5])


def test_clocks_that_disagree_are_asked_about():
    table = "day,prey,hour,predator|0,12,5,3|1,30,50,5|2,61,70,4"
    with pytest.raises(DoubtError, match="could be the time"):
        read(table)
    assert read(table, time="hour").t.tolist() == [0, 45, 65]


def stacked(header, levels, by_time=False):
    rows = [(t, level, rep) for level in levels for rep in (1, 2) for t in range(4)]
    rows = sorted(rows) if by_time else rows
    return header + "".join(f"|{t},{x},{r},{9 * k},{k}" for k, (t, x, r) in enumerate(rows))


@pytest.mark.parametrize("by_time", [False, True])
@pytest.mark.parametrize(
    ("name", "levels"), [("treatment", ["low", "high"]), ("temp", [15, 25]), ("K", [0.5, 1, 2])]
)
def test_treatments_are_asked_about_and_replicates_pooled(name, levels, by_time):
    table = stacked(f"day,{name},replicate,A,B", levels, by_time)
    with pytest.raises(DoubtError, match=f"told apart by '{name}'") as asked:
        read(table)
    counts = read(table, **asked.value.answers[str(levels[1])])
    assert counts.t.tolist() == [0, 0, 1, 1, 2, 2, 3, 3] and counts.candidates == ["A", "B"]
    assert len(read(table, where={name: "all"}).t) == 8 * len(levels)


def test_treatments_counted_on_different_days_are_not_pooled():
    with pytest.raises(DoubtError, match="several runs"):
        read("t,site,x|0,a,1|2,a,2|4,a,3|1,b,4|3,b,5|5,b,6")


@pytest.mark.parametrize(
    "table",
    [
        "t,food,x|0,low,1|1,,2|2,,3|0,high,4|1,,5|2,,6",
        "low|t,x|0,1|1,2|2,3|high|t,x|0,4|1,5|2,6",
        "t,flask,x|0,low,1|1,low,2|2,low,3|0,high,4|1,high,5|2,high,6",
    ],
)
def test_runs_labelled_once_or_oddly_are_asked_about(table):
    with pytest.raises(DoubtError, match="low, high") as asked:
        read(table)
    assert read(table, **asked.value.answers["high"]).series["x"].tolist() == [4, 5, 6]


def test_the_series_asked_for_settle_which_column_names_species():
    table = "t,kind,role,n|0,Aa,prey,1|0,Bb,predator,2|1,Aa,prey,3|1,Bb,predator,4"
    assert [*read(table).series] == ["prey", "predator"]
    assert [*read(table, counted=["Aa"]).series] == ["Aa", "Bb"]


def test_a_hidden_sheet_is_passed_over_and_another_can_be_chosen():
    book = openpyxl.Workbook()
    for size, sheet in enumerate([book.active, *map(book.create_sheet, ["One", "Two"])]):
        for row in (["t", "x"], [0, size], [1, size]):
            sheet.append(row)
    book.active, book.worksheets[0].sheet_state = 1, "hidden"
    counts = read(saved(book))
    assert counts.series["x"].tolist() == [1, 1] and "not 'Two'" in counts.notes[0]
    assert read(saved(book), where={"sheet": "Two"}).series["x"].tolist() == [2, 2]
    with pytest.raises(RefugiaError, match="Choose from: One, Two"):
        read(saved(book), where={"sheet": "Sheet"})


@pytest.mark.parametrize("note", ["AA1", "AA3", "AA30000", "ZZ2"])
def test_shading_and_far_notes_do_not_make_a_workbook_large(note):
    book = openpyxl.Workbook()
    for row in (["t", "x", "y"], [0, 1, 2], [1, 3, 4], [2, 5, 6]):
        book.active.append(row)
    book.active[note] = "checked"
    book.active["XFD1048576"].fill = PatternFill("solid", fgColor="FFFF00")
    assert counted(read(saved(book)), "y") == ([0, 1, 2], [2, 4, 6])

import datetime
import io

import numpy as np
import openpyxl
import pytest

import refugia
from refugia.counts.matching import match
from refugia.counts.table import Choices, read_counts

CLEAN = "Year,Hare,Lynx\n1900,30,4\n1901,47.2,6.1\n1902,1070.25,9.8\n"
COMMAS = CLEAN.replace(",", ";").replace(".", ",")


def workbook(*rows, corner=None):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    if corner:
        book.active[corner] = 1
    book.save(saved)
    return saved.getvalue()


def read(table, **choices):
    return read_counts(table.encode() if isinstance(table, str) else table, Choices(**choices))


SAME = {
    "tabs and CRLF": CLEAN.replace(",", "\t").replace("\n", "\r\n"),
    "spaces": CLEAN.replace(",", "   "),
    "decimal commas": "sep=;\n" + COMMAS.replace("1070", "1.070"),
    "quoted commas": 'Year,Hare,Lynx\n1900,30,4\n1901,"47,2","6,1"\n1902,"1 070,25","9,8"',
    "thousands": CLEAN.replace("1070.25", '"1,070.25"'),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "code page": f"Relevé, été 1920\n{CLEAN}".encode("cp1252"),
    "titles and totals": f"Pelts\n# from a ledger\n\n{CLEAN}Total,1147.45,19.9\n",
    "commented header": f"# {CLEAN}",
    "units": CLEAN.replace("Lynx\n", "Lynx\n(AD),(k),(k)\n"),
    "row numbers": ",Year,Hare,Lynx\n1,1900,30,4\n2,1901,47.2,6.1\n3,1902,1070.25,9.8",
    "extra and unsorted": "Lynx,Note,Hare,Year\n9.8,,1070.25,1902\n4,wet,30,1900\n6.1,,47.2,1901",
    "dates": CLEAN.replace("\n19", "\n15/07/19"),
    "named dates": CLEAN.replace("\n19", "\n1 Jan 19"),
    "long": "Year,Species,n\n1900,Hare,30\n1900,Lynx,4\n"
    "1901,Lynx,6.1\n1901,Hare,47.2\n1902,Hare,1070.25\n1902,Lynx,9.8",
    "on its side": "Year,1900,1901,1902\nHare,30,47.2,1070.25\nLynx,4,6.1,9.8",
    "xlsx": workbook(
        ["Pelts"],
        [],
        ["Date", "Hare", "Lynx"],
        *(
            [datetime.date(1901 + k, 1, 1), *row]
            for k, row in enumerate([(30, 4), (47.2, 6.1), (1070.25, 9.8)])
        ),
    ),
}


@pytest.mark.parametrize("name", SAME)
def test_tables_as_people_save_them(name):
    counts = read(SAME[name])
    assert match(refugia.load("lotka-volterra"), counts).columns == {"x": "Hare", "y": "Lynx"}
    assert counts.t.tolist() == pytest.approx([0, 1, 2], abs=1e-12)
    assert counts.series["Hare"].tolist() == [30, 47.2, 1070.25]
    assert counts.series["Lynx"].tolist() == [4, 6.1, 9.8]


def test_gaps_stay_gaps_and_odd_cells_are_reported():
    counts = read("t\tx\ty\n0\tNA\t\n1\t\t2\n2\t3\tN/A\n3\t4\t<5\n4\t5\t6\n5\t6\t7")
    assert np.isnan(counts.series["x"]).tolist() == [True, True, False, False, False, False]
    assert np.nansum(counts.series["y"]) == 15
    assert counts.notes == ["Skipped '<5' in y: no number (line 5)."]


@pytest.mark.parametrize(
    ("table", "cause", "choice", "last"),
    [
        ("t;x\n0;1,200\n1;2,500", "decimal or a number of thousands", {"decimal": "."}, (1, 2500)),
        ("Date,x\n01/02/2020,1\n01/03/2020,2", "day or the month", {"day_first": False}, (1, 2)),
        (
            "t,site,x,y\n0,a,1,1\n1,a,2,2\n0,b,3,3\n1,b,4,4",
            "several runs",
            {"where": {"site": "b"}},
            (1, 4),
        ),
    ],
)
def test_doubt_is_named_and_can_be_settled(table, cause, choice, last):
    with pytest.raises(refugia.RefugiaError, match=cause):
        read(table)
    counts = read(table, **choice)
    assert (counts.t[-1], counts.series["x"][-1]) == last


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("", "No table"),
        (COMMAS.replace(";", ","), "Line 3 has 5 cells"),
        ("t;x\n0;1,5\n1;2.5", "mixes"),
        (b"PK\x03\x04junk", "no xlsx"),
        (workbook([1, 2], [3, 4], corner="XFD1048576"), "100,000 rows"),
        ("t,x\n" + "1,2\n" * 100_001, "100,000 rows"),
    ],
    ids=range(6),
)
def test_refusals(table, cause):
    with pytest.raises(refugia.RefugiaError, match=cause):
        read(table)


def test_the_longest_table_is_read():
    assert len(read("t,x\n" + "".join(f"{k},2\n" for k in range(100_000))).t) == 100_000

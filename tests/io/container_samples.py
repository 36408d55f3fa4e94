"""Workbooks, and gzip of several members."""

import datetime
import gzip
import io
import struct
import zipfile
from functools import partial

import numpy as np
import openpyxl
import samples
import xlsxwriter
from genotype_samples import bgzf
from samples import dumped, spoilt, text_of

read = partial(samples.read, purpose="samples")
refused = partial(samples.refused, purpose="samples")

VALUES = np.random.default_rng(11).standard_normal((4, 3)).round(4)
ROWS, COLUMNS = ["p", "q", "r", "s"], ["a", "b", "c"]
TABLE = [["id", *COLUMNS], *([label, *row] for label, row in zip(ROWS, VALUES.tolist()))]
LABELLED = {"values": VALUES, "rows": ROWS, "columns": COLUMNS}


def gzip_samples():
    lines = [text_of([row]).encode() for row in TABLE]
    members = [gzip.compress(line, mtime=0) for line in lines]
    whole, start = b"".join(members), len(members[0] + members[1] + members[2])
    blocks = b"".join(bgzf(line, closed=False) for line in lines)
    closed = blocks + bgzf(b"", closed=False)
    read("members.tsv.gz", whole, **LABELLED)
    read("padded.tsv.gz", whole + bytes(9), **LABELLED)
    read("blocks.tsv.gz", closed, **LABELLED)
    read("joined.tsv.gz", bgzf(lines[0]) + bgzf(b"".join(lines[1:])), **LABELLED)
    for name, content, message in [
        ("garbage", whole + b"x", "what follows is not gzip"),
        ("half-magic", whole + b"\x1f", "cut short"),
        ("first-byte", whole[:start] + b"\x1e" + whole[start + 1:], "damaged after"),
        ("second-byte", whole[:start + 1] + b"\x8a" + whole[start + 2:], "damaged after"),
        ("zeroed", whole[:start] + bytes(len(members[3])) + members[4], "damaged after"),
        ("unclosed", blocks, "lacks the block with which bgzip ends"),
        ("unclosed-padded", blocks + bytes(28), "lacks the block with which bgzip ends"),
    ]:
        refused(f"{name}.tsv.gz", content, message)


def repacked(content, change=lambda name, text: text):
    """The same on every run, with each part as `change` returns it."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            text = "" if name.startswith("docProps") or "theme" in name else old.read(name).decode()
            new.writestr(zipfile.ZipInfo(name), change(name, text), zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def edited(content, part, *pairs):
    def change(name, text):
        for old, new in pairs if name.endswith(part) else ():
            assert old in text, (old, text)
            text = text.replace(old, new)
        return text
    return repacked(content, change)


def by_xlsxwriter(finish=lambda book, sheet: None, table=TABLE, corner=(0, 0), **options):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, options) as book:
        sheet = book.add_worksheet("data")
        for i, row in enumerate(table):
            sheet.write_row(corner[0] + i, corner[1], row)
        finish(book, sheet)
    return repacked(buffer.getvalue())


def by_openpyxl(table=TABLE, **options):
    book = openpyxl.Workbook(**options)
    for row in table:
        book.active.append(row)
    return repacked(dumped(book.save))


def with_column(name, cells):
    return [[*row, cell] for row, cell in zip(TABLE, [name, *cells])]


def cell_samples():
    read("shared.xlsx", by_xlsxwriter(), **LABELLED)
    read("inline.xlsx", by_xlsxwriter(constant_memory=True), **LABELLED)
    read("openpyxl.xlsx", by_openpyxl(), **LABELLED)
    read("offset.xlsx", by_xlsxwriter(corner=(3, 27)), **LABELLED, notes=1)
    read("as-text.xlsx", by_xlsxwriter(table=[list(map(str, row)) for row in TABLE]), **LABELLED)

    def strings(book, sheet):
        sheet.write_rich_string(0, 1, "CO", book.add_format({"font_script": 2}), "2")
        sheet.write_row(0, 2, ["mass\r\n(kg)", "_x0041_ & <é>"])
        sheet.write_column(1, 0, ['"p', 'q\t"1", 2', "r s\\", '5\\"'])
    hinted = edited(by_xlsxwriter(strings), "sharedStrings.xml",
                    ("<t>2</t></r>", '<t>2</t></r><rPh sb="0" eb="1"><t>hint</t></rPh>'))
    read("strings.xlsx", hinted, VALUES, ['"p', 'q "1", 2', "r s\\", '5\\"'],
         ["CO2", "mass (kg)", "_x0041_ & <é>"])

    gaps = [list(row) for row in TABLE]
    gaps[1][3] = gaps[2][1] = None
    gaps.insert(3, [])

    def formulas(book, sheet):
        sheet.write_formula("B5", "=1/0", value="#DIV/0!")
        sheet.write_formula("C5", "=1+1.5", value=2.5)
        sheet.write_blank("XFD1048576", None, book.add_format({"bold": True}))
    holes = spoilt(spoilt(VALUES, [0, 1, 2], [2, 0, 0], np.nan), 2, 1, 2.5)
    sparse = by_xlsxwriter(formulas, gaps)
    read("gaps.xlsx", sparse, holes, ROWS, COLUMNS)
    read("spill.xlsx", edited(sparse, "sheet1.xml", ("#DIV/0!", "#SPILL!")), holes, ROWS, COLUMNS)
    refused("typo.xlsx", by_xlsxwriter(lambda book, sheet: sheet.write("C5", "1.5x"), gaps),
            'typo.xlsx:5: column 3 is "1.5x"')
    sums = with_column("d", ["=B2+C2"] * 4)
    refused("no-value.xlsx", by_openpyxl(sums), "the formula in cell E2 has no value")
    refused("zero-value.xlsx", by_xlsxwriter(table=sums), "the formula in cell E2 has the value 0")
    read("calculated.xlsx",
         edited(by_xlsxwriter(table=sums), "workbook.xml", (' fullCalcOnLoad="1"', "")),
         np.c_[VALUES, np.zeros(4)], ROWS, "abcd")
    read("booleans.xlsx", by_openpyxl(with_column("ill", [True, False, False, True])), **LABELLED,
         notes=1, facts="dense ill=TRUE,FALSE,FALSE,TRUE")
    read("hidden-row.xlsx", by_xlsxwriter(lambda book, sheet: sheet.set_row(2, 0)), **LABELLED,
         notes=1)


def date_samples():
    days = [datetime.datetime(2024, 2, 29), datetime.datetime(1904, 3, 1),
            datetime.datetime(1999, 12, 31, 23, 59, 1), datetime.datetime(2038, 6, 5)]
    shown = "dense day=2024-02-29,1904-03-01,1999-12-31T23:59:01,2038-06-05"

    def styled(code, cells):
        def finish(book, sheet):
            sheet.write("E1", "day")
            sheet.write_column("E2", cells, book.add_format({"num_format": code}))
        return finish
    for name, content in {"built-in": by_xlsxwriter(styled(14, days)),
                          "custom": by_xlsxwriter(styled("[$-409]mmmm", days)),
                          "1904": by_xlsxwriter(styled("D/M/YY", days), date_1904=True),
                          "iso": by_openpyxl(with_column("day", [
                              day if day.hour else day.date() for day in days]), iso_dates=True),
                          }.items():
        read(f"dates-{name}.xlsx", content, **LABELLED, notes=1, facts=shown)
    spans = [0.5, 1.25, 0.75, 0.125]
    read("durations.xlsx", by_xlsxwriter(styled("[h]:mm", spans)), **LABELLED, notes=1,
         facts="dense day=12:00:00,30:00:00,18:00:00,03:00:00")
    read("no-dates.xlsx", by_xlsxwriter(styled('[Red]0.0% "days"\\m', spans)),
         np.c_[VALUES, spans], ROWS, [*COLUMNS, "day"])
    stray = by_xlsxwriter(lambda book, sheet: sheet.write("C3", days[0]), default_date_format="d-m")
    refused("stray-date.xlsx", stray, ':3: column 3 is "2024-02-29"')


def sheet_samples():
    def second(book, sheet):
        other = book.add_worksheet("run 2")
        for i, row in enumerate(TABLE[:4]):
            other.write_row(i, 0, row)
    two = by_xlsxwriter(second)
    shorter = {"values": VALUES[:3], "rows": ROWS[:3], "columns": COLUMNS}
    read("two.xlsx", two, **LABELLED, notes=1)
    read("two.xlsx", two, **shorter, dataset=":run 2")
    refused("two.xlsx", two, 'no such sheet; choose among "data", "run 2"', dataset=":run")
    tabs = [f'<sheet name="{name}" sheetId="{i}" r:id="rId{i}"/>'
            for i, name in [(1, "data"), (2, "run 2")]]
    read("moved.xlsx", edited(two, "workbook.xml", ("".join(tabs), "".join(tabs[::-1]))), **shorter,
         notes=1)
    read("hidden.xlsx", edited(two, "workbook.xml", ('name="data"', 'name="data" state="hidden"')),
         **shorter, notes=1)
    bare = [(f' r="{column}{row}"', "") for column in ["", *"ABCD"] for row in range(1, 6)]
    prefixed = [("<c", "<x:c"), ("</c>", "</x:c>"), ("xmlns=", "xmlns:x=")]
    read("terse.xlsx", edited(by_xlsxwriter(), "sheet1.xml", *bare, *prefixed), **LABELLED)


def bad_workbook_samples():
    good = by_xlsxwriter()
    for name, old, new, message in [
        ("bomb", "<sheetData>", "<sheetData>" + " " * 40_000_000, "would unpack to 40 MB"),
        ("entities", "<worksheet", '<!DOCTYPE w [<!ENTITY a "b">]><worksheet', "a document type"),
        ("deep", "<sheetData>", "<a>" * 200, "nest too deeply"),
        ("unfinished", "</sheetData>", "", "mismatched tag"),
        ("order", '<row r="3"', '<row r="2"', 'row "2" follows row 2'),
        ("place", 'r="C3"', 'r="B3"', 'the cell "B3" is out of place'),
        ("string", "<v>4</v>", "<v>400</v>", 'cell A2 holds "400"'),
    ]:
        refused(f"{name}.xlsx", edited(good, "sheet1.xml", (old, new)), message)
    far = by_xlsxwriter(lambda book, sheet: sheet.write("XFD9", 1), [[1]] * 3000)
    refused("far.xlsx", far, "reaches out to cell XFD9")
    refused("long-strings.xlsx", by_xlsxwriter(table=[["x" * 30000]] * 1100), "would unpack")
    refused("empty.xlsx", by_xlsxwriter(table=[]), "the sheet is empty")
    refused("cut.xlsx", good[:-30], "it is cut short")
    with zipfile.ZipFile(io.BytesIO(good)) as archive:
        checksum = struct.pack("<I", archive.getinfo("xl/worksheets/sheet1.xml").CRC)
    refused("checksum.xlsx", good.replace(checksum, bytes(4)), "CRC error")
    refused("binary.xlsx", edited(good, "_rels/.rels", ("workbook.xml", "workbook.bin")), ".xlsb")
    refused("arrays.xlsx", dumped(np.savez, VALUES), "no Excel workbook")
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
    refused("sheet.ods", buffer.getvalue(), "a zip archive (as .npz and .ods are)")


def write_all():
    gzip_samples()
    cell_samples()
    date_samples()
    sheet_samples()
    bad_workbook_samples()

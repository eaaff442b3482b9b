"""Workbooks, written here part by part."""

import json
import struct
import subprocess
import zipfile

from support import CommandTest, words

TYPES = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
STYLES = (
    '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="dd/mm/yyyy\\ hh:mm"/>'
    '<numFmt numFmtId="165" formatCode="[Red]0 &quot;days&quot;"/></numFmts>'
    '<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>'
    '<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>'
)
STRINGS = "<sst><si><t>value</t></si><si><r><t>fre</t></r><r><t>quency</t></r><rPh><t>x</t></rPh></si></sst>"


def cell(value):
    if isinstance(value, str):
        return value if value.startswith("<") else f'<c t="inlineStr"><is><t>{value}</t></is></c>'
    return f"<c><v>{value}</v></c>"


def sheet(*rows):
    body = "".join(row if isinstance(row, str) else f"<row>{''.join(map(cell, row))}</row>" for row in rows)
    return f"<worksheet><sheetData>{body}</sheetData></worksheet>"


def relationships(*parts):
    entries = [f'<Relationship Id="r{i}" Type="{TYPES}/{kind}" Target="{to}"/>' for i, (kind, to) in enumerate(parts)]
    return f"<Relationships>{''.join(entries)}</Relationships>"


class Workbooks(CommandTest):
    def workbook(self, properties="", **sheets):
        path = self.folder / "book.xlsx"
        entries = [f'<x:sheet name="{name}" r:id="r{i}"/>' for i, name in enumerate(sheets)]
        parts = [("worksheet", f"/xl/worksheets/{i}.xml") for i in range(len(sheets))]
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as book:
            for i, contents in enumerate(sheets.values()):
                book.writestr(f"xl/worksheets/{i}.xml", contents)
            book.writestr("_rels/.rels", relationships(("officeDocument", "xl/workbook.xml")))
            book.writestr("xl/workbook.xml", f"<x:workbook>{properties}{''.join(entries)}</x:workbook>")
            shared = [("styles", "styles.xml"), ("sharedStrings", "strings.xml")]
            book.writestr("xl/_rels/workbook.xml.rels", relationships(*parts, *shared))
            book.writestr("xl/styles.xml", STYLES)
            book.writestr("xl/strings.xml", STRINGS)
        return path

    def result(self, path, flags=""):
        return json.loads(self.output(f"test {path} {flags} --tests dispersion --method asymptotic --format json"))

    def size_and_mean(self, path, flags=""):
        result = self.result(path, flags)
        return result["n"], result["mean"]

    def test_cells_are_read_as_a_spreadsheet_shows_them(self):
        table = sheet(
            '<row r="1"><c r="B1" t="inlineStr"><is><t>Survey of 2024</t></is></c><c r="F1" s="1"/></row>',
            '<row r="3"><c r="B3" t="s"><v>0</v></c><c r="C3" t="s"><v>1</v></c></row>',
            '<row><c r="B4" s="3"><v>0</v></c><c><f>1+2</f><v>3.0000000000000004</v></c></row>',
            '<row><c r="B5"><v>4</v></c><c t="str"><v>1</v></c></row>',
        )
        self.assertEqual(self.size_and_mean(self.workbook(Data=table)), (4, 1))

    def test_a_pipe_serves_too(self):
        contents = self.workbook(Data=sheet(*[[i % 3] for i in range(30_000)])).read_bytes()
        line = "test - --tests dispersion --method asymptotic --format json"
        result = json.loads(subprocess.run(words(line), input=contents, capture_output=True, check=True).stdout)
        self.assertEqual((result["n"], result["mean"]), (30_000, 1))

    def test_dates_are_numbers_with_a_format(self):
        log = sheet(["at"], ['<c s="1"><v>45720</v></c>'], ['<c s="2"><v>45722.999305555554</v></c>'])
        for properties, first in (("", "2025-03-04"), ('<x:workbookPr date1904="1"/>', "2029-03-05")):
            result = self.result(self.workbook(properties, Log=log), "--events at --per 1min")
            self.assertEqual(result["n"], 3 * 24 * 60)
            self.assertIn(first, result["source"])

    def test_the_sheet_is_the_only_one_with_data_or_is_named(self):
        counts = sheet(["n"], [1], [3])
        self.assertEqual(self.size_and_mean(self.workbook(Empty=sheet(), Data=counts)), (2, 2))
        self.assertIn("'Notes'", self.result(self.workbook(Notes=sheet(["Read me"]), Data=counts))["warnings"][0])
        path = self.workbook(North=counts, South=sheet([5], [7], [0]))
        self.assert_refused(f"test {path}", "'North' and 'South'", "--sheet")
        self.assert_refused(f"test {path} --sheet West", "'West'", "'North' and 'South'")
        for name in ("south", "2"):
            self.assertEqual(self.size_and_mean(path, f"--sheet {name}"), (3, 4))

    def test_a_bad_cell_is_refused_by_its_row(self):
        for bad, fragment in (
            (2.125, "2.125"),
            ("lots", "'lots'"),
            ('<c t="e"><v>#DIV/0!</v></c>', "#DIV/0!"),
            ('<c t="b"><v>1</v></c>', "TRUE"),
            ('<c s="1"><v>45720</v></c>', "2025-03-04"),
            ("<c><f>A2+1</f><v/></c>", "never calculated"),
            ('<c t="s"><v>7</v></c>', "damaged"),
        ):
            self.assert_refused(f"test {self.workbook(Data=sheet(['n'], [1], [bad], [2], [0]))}", "line 3", fragment)

    def test_a_damaged_or_foreign_archive_is_refused(self):
        counts = sheet(*[[i % 7] for i in range(2000)])
        path = self.workbook(Data=counts)
        whole = path.read_bytes()
        for broken in (whole[: len(whole) // 2], whole[:100] + bytes([whole[100] ^ 1]) + whole[101:]):
            path.write_bytes(broken)
            self.assert_refused(f"test {path}", "damaged")
        for contents in (counts[:-30], '<!DOCTYPE w [<!ENTITY a "1">]>' + counts, "<a>" * 1000):
            self.assert_refused(f"test {self.workbook(Data=contents)}", "damaged")
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("content.xml", "<office/>")
        self.assert_refused(f"test {path}", ".ods", "CSV")

    def test_the_unpacked_size_has_a_limit_that_a_false_size_does_not_evade(self):
        path = self.workbook(Data=sheet(*[[i % 7] for i in range(2000)]))
        contents = bytearray(path.read_bytes())
        for size, fragment in ((1_000_000_001, "limit of 1 GB"), (1000, "damaged")):
            struct.pack_into("<I", contents, 22, size)
            struct.pack_into("<I", contents, contents.index(b"PK\x01\x02") + 24, size)
            path.write_bytes(contents)
            self.assert_refused(f"test {path}", fragment)

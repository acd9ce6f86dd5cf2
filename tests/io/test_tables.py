import openpyxl
import pytest

from chirplike.io.common.decoding import decode_text
from chirplike.io.tables import records
from chirplike.support.errors import ChirplikeWarning, InputError

TABLE = [["file", "start"], ["a, b.wav", "0,5s"], ["é.wav", ""]]


def read_table(path, encoding=None):
    return records.read_table(path, ("file", "a", "path"), encoding)


@pytest.mark.parametrize(
    "text",
    [
        'file,start\n"a, b.wav","0,5s"\né.wav,\n',
        "file;start\na, b.wav;0,5s\né.wav\n",
        "\ufeff file \tstart\r\n\r\na, b.wav\t0,5s\r\n# no\r\né.wav\t\r\n\t\r\n",
        "My takes, 2024;;\n;;\nfile;start;\na, b.wav;0,5s;\né.wav;;\n",
        "Takes;Window\nfile;start\na, b.wav;0,5s\né.wav\nTotal;0,5s\n",
        "sep=|\nfile|start\na, b.wav|0,5s\né.wav|",
    ],
)
def test_forms_of_one_table(save, text):
    assert [cells for _, cells in read_table(save(text))] == TABLE


def test_line_numbers_count_comments_and_quoted_line_breaks(save):
    table = read_table(save('# x\na,b\n"1\n# 2",3\n\n4,5\n'))
    assert table == [(2, ["a", "b"]), (3, ["1\n# 2", "3"]), (6, ["4", "5"])]


def test_one_column_keeps_spaces_and_commas(save):
    assert read_table(save("file\nmy take, 2.wav\n"))[1] == (2, ["my take, 2.wav"])


def test_header_is_not_taken_for_a_title(save):
    with pytest.raises(InputError, match="line 2 has more cells than the header on line 1"):
        read_table(save("file,start\na,b,c,d\ne,f,g,h\ni,j,k,l\n"))


def test_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Takes"], [], [None, "file", "start"], [None, "a.wav", 1200]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    assert read_table(tmp_path / "t.xlsx") == [(3, ["file", "start"]), (4, ["a.wav", "1200"])]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('a,b\n"1,2\n3,4\n', "line 2 has a quote"),
        ("a,b\n1,2\n1,2,3\n", "line 3 has more cells"),
        ("\n# x\n", "no line has the heading 'file'"),
        ("a,b\n".encode("utf-16-le"), "binary data.*--encoding"),
    ],
)
def test_refusals(save, content, message):
    with pytest.raises(InputError, match=message):
        read_table(save(content))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_unicode(save, encoding):
    assert decode_text(save("name: Zoë\r\n".encode(encoding))) == "name: Zoë\n"


def test_an_assumed_code_page_is_named(save):
    with pytest.warns(ChirplikeWarning, match=r"read as cp1252.*Zoë’s.*--encoding"):
        assert decode_text(save("name: Zoë’s café".encode("cp1252"))) == "name: Zoë’s café"


@pytest.mark.parametrize("encoding", ["cp1251", "utf-16-le", "UTF-16BE"])
def test_an_encoding_that_is_given_is_used(save, encoding):
    assert read_table(save("path\nзвук\n".encode(encoding)), encoding)[1] == (2, ["звук"])
    assert read_table(save("path\nзвук\n".encode("utf-8-sig")), "cp1251")[1] == (2, ["звук"])

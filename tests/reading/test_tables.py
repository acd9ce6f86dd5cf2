import openpyxl
import pytest

from chirplike.errors import ChirplikeWarning, InputError
from chirplike.reading import decode_text, read_table

TABLE = [["file", "start"], ["a, b.wav", "0,5s"], ["é.wav", ""]]


@pytest.mark.parametrize(
    "text",
    [
        'file,start\n"a, b.wav","0,5s"\né.wav,\n',
        "file;start\na, b.wav;0,5s\né.wav\n",
        "\ufeff file \tstart\r\n\r\na, b.wav\t0,5s\r\n# no\r\né.wav\t\r\n\t\r\n",
        "My takes, 2024;;\n;;\nfile;start;\na, b.wav;0,5s;\né.wav;;\n",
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
        ("\n# x\n", "empty"),
        ("a,b\né,ë\n".encode() + b"\xff,1\n", "line 3 has a byte that is not UTF-8"),
    ],
)
def test_refusals(save, content, message):
    with pytest.raises(InputError, match=message):
        read_table(save(content))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode(save, encoding):
    assert decode_text(save("name: Zoë\r\n".encode(encoding))) == "name: Zoë\n"


@pytest.mark.parametrize(
    ("text", "code_page"),
    [("name: Zoë’s café", "cp1252"), ("name: запись гласного звука номер один", "cp1251")],
)
def test_guessed_code_page_is_reported(save, text, code_page):
    with pytest.warns(ChirplikeWarning, match=code_page):
        assert decode_text(save(text.encode(code_page))) == text

import pytest

from so_pyomo.errors import InputError
from so_pyomo.files.text import read_text, read_toml

TEXT = 'name = "Köln – Süd"\nlanes = 2\n'


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_every_encoding_and_line_ending_gives_the_same_text(tmp_path, encoding, ending):
    path = tmp_path / "a.toml"
    path.write_bytes(TEXT.replace("\n", ending).encode(encoding))
    assert read_text(path) == TEXT
    assert read_toml(path) == {"name": "Köln – Süd", "lanes": 2}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"a = 1\nb = north\n", r"a\.toml.*line 2.*quotes"),
        (rb'net = "C:\Users\net.xml"', "forward slashes"),
        ("a = “north”".encode(), "curly"),
        ('a = 1\nb = "Москва"'.encode("cp1251"), "line 2.*Save the file as UTF-8"),
        (b"PK\x03\x04....", "workbook"),
        (b"\x89PNG\0\0\0\rIHDR", "not a text file"),
    ],
)
def test_bad_files_get_a_cure(tmp_path, content, message):
    (tmp_path / "a.toml").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_toml(tmp_path / "a.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize("plain_bytes", [65_534, 65_535, 200_000])
def test_the_first_accent_may_come_anywhere(tmp_path, encoding, plain_bytes):
    text = "\n" * plain_bytes + "é€\n"
    (tmp_path / "a.txt").write_bytes(text.encode(encoding))
    assert read_text(tmp_path / "a.txt") == text


def test_utf_8_that_looks_like_noise_is_still_utf_8(tmp_path):
    (tmp_path / "a.txt").write_text(text := '"ÄÖÜ","É"\n' * 300, encoding="utf-8")
    assert read_text(tmp_path / "a.txt") == text


def test_a_late_change_of_encoding_is_refused_with_its_line(tmp_path):
    (tmp_path / "a.txt").write_bytes("Köln".encode() + b"\n" * 70_000 + "Süd".encode("cp1252"))
    with pytest.raises(InputError, match="line 70001: is not in the file's encoding"):
        read_text(tmp_path / "a.txt")


def test_a_missing_file_or_a_folder_is_named(tmp_path):
    for path in (tmp_path / "absent.toml", tmp_path):
        with pytest.raises(InputError, match=f"{path.name}: cannot be read"):
            read_text(path)

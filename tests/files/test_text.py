import pytest

from olgagents import InputError, ModelWarning, load_scenario
from olgagents.files.text import read_text

SCENARIO = '# Économie à bulles\nmodel = "baseline"\n[parameters]\nbubble_creation = 0.1\n'


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding_and_line_end_gives_the_same_scenario(tmp_path, encoding, end):
    path = tmp_path / "mine.toml"
    path.write_bytes(SCENARIO.replace("\n", end).encode(encoding))
    assert read_text(path) == SCENARIO
    assert load_scenario(path).parameters.bubble_creation == 0.1


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("année;dépenses des ménages;investissement", "cp1252"),
        ("Jahr;Größe", "cp1252"),
        ("год;валовой внутренний продукт;потребление домашних хозяйств", "cp1251"),
        ("年,国内総生産,民間最終消費支出,総固定資本形成", "cp932"),
    ],
)
def test_a_code_page_is_recognised_and_reported(tmp_path, header, encoding):
    content = header + "\n" + "1954;1,5;2,5\n" * 200
    (tmp_path / "a.csv").write_bytes(content.encode(encoding))
    with pytest.warns(ModelWarning, match=f"line 1.*{encoding}"):
        assert read_text(tmp_path / "a.csv") == content


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (bytes(range(256)), "not a text file"),
        (b"PAR1\x15\x04\x15\x00", "not a text file"),
        ("a\nb\nc".encode("utf-16")[:-1], "line 3.*cut short"),
        (b"x" * 1001, "larger than the limit"),
    ],
)
def test_what_is_not_text_is_refused(tmp_path, content, message):
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / "a", limit=1000)


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(InputError, match="absent: No such file"):
        read_text(tmp_path / "absent")
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path)

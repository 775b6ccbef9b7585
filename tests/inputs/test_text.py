import pytest

from sim.errors import InputError
from sim.inputs import limits
from sim.inputs.text import read_text, read_toml

UKRAINIAN = 'title = "Ударник і ґрунт"\ngap = "7 мм"\n'
GERMAN = 'title = "Länge, Stoß"\narea = "7 mm²"\n'


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "мій файл.toml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *((UKRAINIAN, name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        (UKRAINIAN, "cp1251"),
        ('force = "5 Н"\n', "cp1251"),
        (GERMAN, "cp1252"),
        ('angle = "30°"\nlift = "5 µm"\n', "cp1252"),
    ],
)
def test_every_encoding_gives_the_same_text(saved, text, encoding, end):
    assert read_text(saved(text.replace("\n", end).encode(encoding))) == text


def test_a_code_page_in_doubt_is_asked_for_only_where_it_matters(saved):
    assert read_toml(saved("a = 1  # Ø 20".encode("cp1252"))) == {"a": 1}
    path = saved('a = "Ø 20"'.encode("cp1252"))
    with pytest.raises(InputError, match=r"line 1 .*Ш 20.*Ø 20.*UTF-8"):
        read_toml(path)
    assert read_text(path, "cp1252") == 'a = "Ø 20"'


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("[parameters]\ngap = 7 mm", r'parameters.gap: line 2 .*gap = "7 mm"'),
        ('gap = "7" mm', "within one pair of quotes"),
        ("gravity = [-9.81 m/s^2, 0]", "each quantity in quotes"),
        ("model = spring-drill", 'model = "spring-drill"'),
        ("gap = “7 mm”", "plain ones"),
        ("restitution = 0,5", "decimal point"),
        ("restitution = .5", "restitution = 0.5"),
        ("[run]\na = 1\na = 2\n", r"run.a: line 3 .*twice"),
        ("[run]\n[run]", "twice"),
        ('gap = "7 mm\nb = 1', "closing quote"),
        ("a = [1, 2\nb = 1", "closing bracket"),
        ('file = "C:\\Users\\a.csv"', "single quotes"),
        ("[parts.ударник]", 'quotes around it: "ударник"'),
        ("crank radius = 1", "no spaces"),
        ("gap: 7", "key = value"),
        ("on = True", "small letters"),
        ("a =\xa01", "no-break"),
        ("a = " + "[" * 5000, "nested"),
        ("a = " + "[" * 30 + "]" * 30, "nested"),
        ("a." * 100_000 + "a = 1", "nested"),
        ("a = " + "9" * 5000, "digits"),
        (UKRAINIAN.encode() + b"# \xe9", "not valid utf-8"),
        (b"PK\x03\x04", "Excel"),
        (b"a = 1\x00\x00\x00\x00 b", "not plain text"),
        (b"\xef\xbb\xbfa = '\xff'", "not valid utf-8"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_a_broken_file_gets_a_remedy(saved, content, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read_toml(saved(content))
    assert caught.value.source.endswith("мій файл.toml")


def test_files_that_cannot_be_read(saved, tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_text(tmp_path / "absent")
    with pytest.raises(InputError, match="folder"):
        read_text(tmp_path)
    with pytest.raises(InputError, match="not a known encoding"):
        read_text(saved("a"), "klingon")
    with pytest.raises(InputError, match="limit of 10 MB"):
        read_toml(saved(b"#" * (limits.SCENARIO_BYTES + 1)))

import contextlib
import random

import numpy as np
import pytest

from sim.errors import InputError
from sim.inputs.tables import read_table

CLEAN = '"Plot3"\n"Time (sec)","Torque (newton-mm)"\n0,1250.5\n0.04,-300\n0.08,12.25\n'
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "study.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, **options)

    return read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("\n", ",,\n,,\n\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ", "),
        CLEAN.replace('"', "").replace(",", "   "),
        SEMICOLONS,
        SEMICOLONS.replace(";", " "),
        "sep=;\n" + SEMICOLONS.replace("1250", "1\xa0250"),
        SEMICOLONS.replace("1250", "1.250").replace("-", "−"),
        "17\nRig,B\nSamples,3,3\n" + CLEAN + "# paused\nMean,320.9\n",
        'Time [s],Torque [N mm]\n"0","1250,5"\n"0,04","-300"\n"0,08","12,25"',
        "Time,Torque\ns,Nmm\n0,1.2505e3\n4E-2,-300\n.08,12.25",
        "# Time / ms,Torque / N·m,State\n0,1.2505,ok\n# note\n40,-0.3,ok\n80,0.01225,hot",
        "Дослід\nЧас, с;Момент, Н·мм\n0;1250,5\n0,04;-300\n0,08;12,25".encode("cp1251"),
        "time_s,torque_Nm\n0,1.2505\n0.04,-0.3\n0.08,0.01225",
    ],
    ids=range(16),
)
def test_every_layout_gives_the_clean_result(read, content):
    time, torque = read(content).columns
    assert time.in_si("s") == pytest.approx([0, 0.04, 0.08])
    assert torque.in_si("N*m") == pytest.approx([1.2505, -0.3, 0.01225])


def test_an_adams_table_has_padded_names_and_no_units(read):
    table = read('"   lift"\r\n\r\n"Time   "\t".ARM.CM.X "\r\n0.000000e+00\t-4.0e-01\r\n1.2e-02\t2.5e-01\r\n\r\n')
    column = table.column(".arm.cm.x")
    assert (column.name, column.unit, list(column.values)) == (".ARM.CM.X", None, [-0.4, 0.25])
    with pytest.raises(InputError, match="has no unit"):
        column.in_si("m")


def test_columns_are_found_by_name_heading_or_number(read):
    table = read("t (s),F (N),F (kN)\n0,1,2\n1,3,4")
    assert table.column("F [kN]") is table.column("3") is table.columns[2]
    with pytest.raises(InputError, match="give its number, 2 or 3"):
        table.column("F")
    with pytest.raises(InputError, match="nearest"):
        table.column("G")
    with pytest.raises(InputError, match="is a force"):
        table.column("2").in_si("m")
    assert [column.name for column in read("0 1\n1 2").columns] == ["column 1", "column 2"]


def test_gaps_and_assumptions_are_not_hidden(read):
    table = read("t;F;G\n0,5;1.500;1\n1,5;;2\n2,5;2.000;#N/A\nEnd")
    np.testing.assert_equal([one.values for one in table.columns[1:]], [[1500, np.nan, 2000], [1, 2, np.nan]])
    assert "line 5" in table.notes[0]
    assert "1.500 is read as thousands" in table.notes[1]


def test_a_stated_decimal_mark_settles_a_doubt(read):
    content = "t;F\n1;1,500\n2;2,250"
    with pytest.raises(InputError, match="F: 1,500 is ambiguous"):
        read(content)
    assert list(read(content, decimal=",").columns[1].values) == [1.5, 2.25]
    assert list(read(content, decimal=".").columns[1].values) == [1500, 2250]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (SEMICOLONS.replace(";", ","), "line 3 has 3 cells.*both decimals and columns"),
        (CLEAN.replace("-300", "-3OO"), 'Torque: line 4 has "-3OO"'),
        (CLEAN.replace("\n0,", "\n#DIV/0!,"), 'Time: line 3 has "#DIV/0!"'),
        (CLEAN.replace("-300", "1e999"), "line 4"),
        (CLEAN + CLEAN, 'line 6 has "Plot3"'),
        ("t;F\n0;1.5\n1;2,5", "line 3 has 2,5.*one mark"),
        ("t F G\n0 1 2\n1 2", "line 3 has 2 cells"),
        ("Time,Force\n", "holds no table"),
        ("", "holds no table"),
    ],
    ids=range(9),
)
def test_a_doubtful_file_is_refused_with_the_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_random_tables_are_read_exactly(read):
    chance = random.Random(1)
    for _ in range(100):
        width = chance.randint(2, 5)
        rows = [[chance.gauss(0, 10 ** chance.randint(-6, 6)) for _ in range(width)] for _ in range(6)]
        delimiter, mark = chance.choice([",.", ";.", ";,", "\t.", "\t,", " .", " ,"])
        lines = [[f'"Канал {n} (мм)"' for n in range(width)]]
        lines += [[repr(value).replace(".", mark) for value in row] for row in rows]
        text = chance.choice(["\n", "\r\n", "\n\n"]).join(delimiter.join(line) for line in lines)
        table = read(text.encode(chance.choice(["utf-8-sig", "utf-16-le", "cp1251"])))
        assert [list(column.values) for column in table.columns] == np.transpose(rows).tolist()
        assert {column.unit for column in table.columns} == {"мм"}


def test_damaged_files_give_a_table_or_a_refusal(read):
    chance = random.Random(2)
    for _ in range(300):
        content = bytearray(chance.choice([CLEAN, SEMICOLONS]).encode())
        for _ in range(chance.randint(1, 8)):
            place = chance.randrange(len(content))
            content[place : place + chance.randint(0, 3)] = [chance.choice(b'\n\t ,;."#()-e09\x00\xcd\xff')]
        with contextlib.suppress(InputError):
            assert len({len(column.values) for column in read(bytes(content)).columns}) == 1

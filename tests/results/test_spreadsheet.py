"""CSV files, against Python's own reader and its own text for a number."""

import csv
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sim.results.spreadsheet import write_csv


def read(path, decimal_comma=False):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file, delimiter=";" if decimal_comma else ","))


def test_csv_keeps_numbers_as_numbers_and_text_as_text(tmp_path):
    columns = {
        "=name": ["=1+1", " @x", "a,b"],
        "value": np.array([-0.1, math.nan, 1e-20]),
        "n": [-1, None, 3],
    }
    content = write_csv(tmp_path / "a.csv", columns).read_bytes()
    assert content == b"'=name,value,n\r\n'=1+1,-0.1,-1\r\n' @x,,\r\n\"a,b\",1e-20,3\r\n"


def test_csv_for_a_decimal_comma_spreadsheet(tmp_path):
    path = write_csv(tmp_path / "a.csv", {"a.b": ["удар.1"], "x": [np.float64(1.5)]}, decimal_comma=True)
    assert path.read_bytes() == "a.b;x\r\nудар.1;1,5\r\n".encode("utf-8-sig")


@pytest.mark.parametrize("decimal_comma", [False, True])
def test_numbers_are_written_as_python_writes_them(tmp_path, decimal_comma):
    random = np.random.default_rng(1)
    edges = np.array([10.0**power for power in range(-8, 20)])
    values = np.concatenate([
        random.normal(size=50_000) * 10.0 ** random.integers(-8, 20, 50_000),
        random.normal(size=1_000).round(3),
        [0.0, -0.0, 5e-324, math.inf, -math.inf], edges, np.nextafter(edges, 0),
    ])  # fmt: skip
    rows = read(write_csv(tmp_path / "a.csv", {"x": values}, decimal_comma=decimal_comma), decimal_comma)
    assert rows[1:] == [[repr(value).replace(".", "," if decimal_comma else ".")] for value in values.tolist()]


@settings(derandomize=True, database=None, deadline=None, max_examples=60)
@given(st.lists(st.text('aя,;" \r\n'), min_size=1, max_size=4), st.booleans())
def test_any_text_reads_back(tmp_path_factory, texts, decimal_comma):
    path = write_csv(tmp_path_factory.getbasetemp() / "texts.csv", {"x": texts}, decimal_comma=decimal_comma)
    assert read(path, decimal_comma)[1:] == [[text] for text in texts]

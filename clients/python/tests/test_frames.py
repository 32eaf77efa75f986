"""No digit or id is lost between a frame and the tool."""

import csv
import datetime
import io
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import counteroffer as co
from counteroffer._frames import FrameCsv
from counteroffer._tables import read_table
from support import QUICK

LONG_ID = 123456789012345678


def written(frame):
    text = b"".join(FrameCsv(frame, "the frame").blocks()).decode("utf-8-sig")
    return list(csv.reader(io.StringIO(text, newline="")))


def fields(values, dtype=None):
    return [row[0] for row in written(pd.DataFrame({"x": pd.Series(values, dtype=dtype), "y": 0}))[1:]]


def test_any_double_survives_both_ways():
    values = np.random.default_rng(1).integers(0, 2**64, 5000, dtype="uint64").view("float64")
    values = [*values[np.isfinite(values)].tolist(), 2.0**53, 2.0**53 + 2, 1e22, 5e-324, 0.1 + 0.2]

    assert [float(text) for text in fields(values)] == values
    assert read_table("\n".join(["x", *fields(values)]).encode())["x"].tolist() == values


@pytest.mark.parametrize(
    "values, dtype, expected",
    [
        ([LONG_ID, None], "Int64", [str(LONG_ID), ""]),
        ([2**64 - 1], "uint64", [str(2**64 - 1)]),
        (pd.Categorical.from_codes([0, -1], [LONG_ID]), None, [str(LONG_ID), ""]),
        ([1.0, np.nan], "float64", ["1", ""]),
        ([26.7, np.nan], "float32", ["26.7", ""]),
        ([26.7, None], "Float32", ["26.7", ""]),
        ([0.5, np.nan], "Sparse[float]", ["0.5", ""]),
        ([True, False, None], "boolean", ["1", "0", ""]),
        (["007", "NA", 'a,"b"\n;c', None], "string", ["007", "NA", 'a,"b"\n;c', ""]),
        (["2019-03-31 00:00", "2019-03-31 10:00", None], "datetime64[ns]", ["2019-03-31", "2019-03-31T10:00:00", ""]),
        ([pd.Timestamp("2019-03-31", tz="UTC")], None, ["2019-03-31T00:00:00+00:00"]),
        ([pd.Period("2019-03")], None, ["2019-03"]),
        ([Decimal("1E+2"), datetime.date(2019, 3, 1), "é".encode(), pd.NA], object, ["100", "2019-03-01", "é", ""]),
    ],
)
def test_each_type_is_spelt_as_the_tool_reads_it(values, dtype, expected):
    assert fields(values, dtype) == expected


def test_arrow_columns_are_spelt_alike():
    arrow = pytest.importorskip("pyarrow")
    for value, kind, expected in [
        (LONG_ID, arrow.int64(), str(LONG_ID)),
        (26.7, arrow.float32(), "26.7"),
        (0.1 + 0.2, arrow.float64(), "0.30000000000000004"),
        (True, arrow.bool_(), "1"),
        ("Peña", arrow.string(), "Peña"),
        ("007", arrow.dictionary(arrow.int8(), arrow.string()), "007"),
        (Decimal("1.50"), arrow.decimal128(5, 2), "1.50"),
        (datetime.date(2019, 3, 31), arrow.date32(), "2019-03-31"),
        (datetime.datetime(2019, 3, 31, 10), arrow.timestamp("us"), "2019-03-31T10:00:00"),
    ]:
        assert fields(pd.arrays.ArrowExtensionArray(arrow.array([value, None], kind))) == [expected, ""]


def test_named_levels_of_the_index_are_columns_once():
    frame = pd.DataFrame({"buyer": [LONG_ID], "firm": ["A"], "x": [1]})
    expected = [["buyer", "firm", "x"], [str(LONG_ID), "A", "1"]]

    assert written(frame) == expected
    assert written(frame.set_index(["buyer", "firm"])) == expected
    assert written(frame.set_index("buyer", drop=False)) == expected


def test_tables_keep_text_and_long_numbers():
    table = read_table(f"firm,code,id,n,'=x,n\nNA,007,{LONG_ID},1,'=1+1,-Inf\n1.10,1,,2,'s,\n".encode())

    assert list(table.columns) == ["firm", "code", "id", "n", "=x", "n"]
    assert table.iloc[0].tolist() == ["NA", "007", str(LONG_ID), 1, "=1+1", -np.inf]
    assert table.iloc[1, [0, 1, 4]].tolist() == ["1.10", "1", "'s"]


def test_awkward_names_and_long_ids_come_back_whole(offers, tmp_path):
    offers["buyer"] = offers["buyer"].astype("int64") + LONG_ID
    names = {"A1": 'Peña; "<b>&', "A2": "=1+1", "A3": "'-x"}
    offers["firm"] = offers["firm"].map(names).astype("category")
    offers["accepted"] = offers["accepted"].astype(bool)
    offers["kept"] = True
    result = co.estimate(
        offers.set_index("buyer"),
        data={"where": {"kept": True}},
        estimate={**QUICK, "vary": {"delta": "firm"}},
        out=tmp_path / "mi carpeta ñ $HOME",
    )

    costs = result.tables["implied-costs"]
    assert set(zip(costs["buyer"], costs["firm"])) == set(zip(offers["buyer"].astype(str), offers["firm"]))
    assert "<b>" in str(result)
    assert "<b>" not in result._repr_html_()
    assert "&lt;b&gt;&amp;" in result._repr_html_()


@pytest.mark.parametrize("first, dtype", [(LONG_ID, "float64"), (2**53, "float64"), (2**24, "float32")])
def test_ids_that_have_lost_digits_are_refused(offers, first, dtype):
    offers["buyer"] = (offers["buyer"].astype("int64") + first).astype(dtype)
    with pytest.raises(co.InputError, match="digits"):
        co.describe(offers)


def test_an_error_names_the_frames_row(offers):
    offers = offers.astype({"initial_offer": object}).assign(remark="two\nlines")
    offers.index += 100
    offers.loc[105, "initial_offer"] = "much"
    with pytest.raises(co.InputError, match=r'^the frame, line 12 \(iloc\[5\], index 105\): initial_offer is "much"'):
        co.describe(offers)


def test_a_decimal_comma_never_turns_a_frames_fractions_into_thousands(offers, tmp_path):
    offers = offers.assign(initial_offer=np.where(offers["firm"] == "A1", 1.125, 1.375), external_offer=np.nan)
    pipeline = tmp_path / "p.json"
    pipeline.write_text('{"data": {"decimal": ",", "encoding": "windows-1252",},}')

    with pytest.raises(co.InputError, match="Remove that key"):
        co.describe(offers, data={"decimal": ","})
    with pytest.raises(co.InputError, match="Remove that key"):
        co.describe(pipeline, data=offers)

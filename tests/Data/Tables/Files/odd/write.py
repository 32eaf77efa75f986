"""Writes the files that ParquetTests and ExcelTests take from other programs."""

import datetime
import decimal
import os
import subprocess
import uuid

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import xlwt

time = datetime.datetime(1969, 12, 31, 23, 59, 58, 250000)
columns = {
    "list": pa.array([[1, 2], None]),
    "struct": pa.array([{"a": 1, "b": "x"}, None]),
    "int8": pa.array([-128, None], pa.int8()),
    "uint32": pa.array([2**32 - 1, None], pa.uint32()),
    "uint64": pa.array([2**64 - 1, None], pa.uint64()),
    "half": pa.array(np.array([1.5, np.nan], np.float16)),
    "small": pa.array([decimal.Decimal("-0.05"), None], pa.decimal128(5, 2)),
    "wide": pa.array([decimal.Decimal("-1234567890123456789012345678901234.5"), None], pa.decimal256(50, 5)),
    "whole": pa.array([decimal.Decimal("1200"), None], pa.decimal128(20, 0)),
    "date": pa.array([time.date(), None]),
    "ms": pa.array([time, None], pa.timestamp("ms")),
    "ns": pa.array([time, None], pa.timestamp("ns", "UTC")),
    "clock": pa.array([datetime.time(10, 30), None]),
    "uuid": pa.array([uuid.UUID("00112233-4455-6677-8899-aabbccddeeff").bytes, None], pa.uuid()),
    "latin": pa.array(["Peña".encode("latin-1"), None]),
    "año.fiscal": pa.array([" Peña ", "NA"]),
    "nothing": pa.nulls(2),
}
pq.write_table(pa.table(columns), "types.parquet", store_decimal_as_integer=True)

# Pages and groups that end at other rows than the reader's batches do.
rows = range(10_000)
long = pa.table({"row": list(rows), "name": [None if row % 7 == 0 else f"ñ{row // 100}" for row in rows]})
pq.write_table(long, "long.parquet", row_group_size=9000, data_page_size=2000, compression="zstd", use_dictionary=False,
               column_encoding={"row": "DELTA_BINARY_PACKED", "name": "DELTA_BYTE_ARRAY"}, write_page_checksum=True)

book = xlwt.Workbook()
book.add_sheet("Empty")
sheet = book.add_sheet("Offers")
for column, name in enumerate(["good", "error", "formula"]):
    sheet.write(0, column, name)
sheet.write(1, 0, 1.5)
sheet.row(1).set_cell_error(1, "#REF!")
sheet.write(1, 2, xlwt.Formula("A2*2"))
book.save("xlwt.xls")

book = openpyxl.Workbook()
book.active.append(["good", "zero", "failed", "absent"])
book.active.append(["=1+2", "=1-1", "=1/0", "=NA()"])
book.save("calculated.xlsx")
subprocess.run(["soffice", "--headless", "--convert-to", "xls", "calculated.xlsx"], check=True)
os.remove("calculated.xlsx")

"""Draws source.csv, and saves it as pandas, openpyxl, DuckDB, Arrow and LibreOffice do."""

import csv
import os
import random
import subprocess

import duckdb
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

random.seed(1)
with open("source.csv", "w", encoding="utf-8", newline="") as file:
    out = csv.writer(file, lineterminator="\n")
    out.writerow(["product", "buyer", "round", "firm", "initial_offer", "external_offer", "accepted"])
    for buyer in range(1, 13):
        # Every fourth buyer starts over. Buyer 4 takes nothing, so that only the times tell his last round.
        times = ["2019-03-09 08:30:00", "2019-03-09 17:00:00"] if buyer % 4 == 0 else ["2019-03-10 12:00:00"]
        for time in times:
            asked, chosen = random.randrange(4), random.randrange(3)
            for place, firm in enumerate(["Compañía Andina", "Compañía Austral", "Peña, S.A."]):
                cents = random.randrange(1000, 1100)
                external = (cents - random.randrange(20)) / 100 if place == asked else ""
                accepted = place == chosen and time == times[-1] and buyer != 4
                out.writerow([1 if buyer < 11 else 2, buyer, time, firm, cents / 100, external, int(accepted)])

table = pd.read_csv("source.csv", parse_dates=["round"]).astype({"accepted": bool})
categories = table.astype({"firm": "category", "product": "category"})
zoned = table.assign(round=table["round"].dt.tz_localize("America/Santiago") + pd.Timedelta("250ms"))
table.to_csv("pandas.csv")
table.to_csv("pandas.csv.zip", index=False)
zoned.to_csv("pandas-zoned.csv", index=False, na_rep="NaN", sep=";", decimal=",")
categories.to_parquet("pandas.parquet")
categories.to_stata("pandas.dta", version=118, write_index=False)
table.to_excel("pandas.xlsx", engine="xlsxwriter")
table.set_index(["product", "buyer", "round", "firm"]).to_excel("pandas-merged.xlsx", engine="openpyxl")

book = openpyxl.Workbook()
book.active.append(["Offers in March"])
book.active.merge_cells("A1:G1")
book.active.append(list(table.columns))
for row in table.itertuples(index=False):
    book.active.append([None if pd.isna(value) else value for value in row])
book.save("openpyxl.xlsx")

duckdb.sql("""
    create table offers as select * replace (initial_offer::decimal(9, 2) as initial_offer,
        external_offer::decimal(38, 10) as external_offer, accepted::boolean as accepted) from 'source.csv';
    copy offers to 'duckdb.csv' (nullstr '\\N');
    copy offers to 'duckdb.parquet';
    copy (select *, [1, 2] as tags from offers) to 'duckdb-v2.parquet' (parquet_version v2, compression zstd);
""")

arrow = pa.Table.from_pandas(zoned)
pyarrow.csv.write_csv(arrow, "arrow.csv")
pq.write_table(arrow, "arrow-int96.parquet", use_deprecated_int96_timestamps=True, compression="brotli")
encodings = {
    "firm": "DELTA_BYTE_ARRAY",
    "accepted": "RLE",
    "buyer": "DELTA_BINARY_PACKED",
    "initial_offer": "BYTE_STREAM_SPLIT",
}
pq.write_table(arrow, "arrow-v2.parquet", data_page_version="2.0", use_dictionary=False, column_encoding=encodings,
               compression="lz4", row_group_size=25, write_page_checksum=True)

subprocess.run(["soffice", "--headless", "--convert-to", "xls", "pandas-merged.xlsx"], check=True)
os.replace("pandas-merged.xls", "libreoffice-merged.xls")

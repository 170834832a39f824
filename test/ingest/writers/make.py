# Writes the pyarrow files of this folder (pyarrow 25). The DuckDB ones (1.5) are copies of the first, one for each codec:
#   COPY (FROM 'pyarrow-int96-lz4.parquet') TO 'duckdb-gzip.parquet' (COMPRESSION gzip, PARQUET_VERSION V2)
import datetime as dt
from decimal import Decimal

import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet


def column(value, kind):
    return pa.array([None if i % 7 == 3 else value(i) for i in range(30)], kind)


table = pa.table({
    "word": column(lambda i: f"é{i % 4}", pa.string()),
    "unsigned": column(lambda i: 2**32 - 1 - i, pa.uint32()),
    "long": column(lambda i: (i - 15) * 3**37, pa.int64()),
    "price": column(lambda i: Decimal(i - 20) / 4, pa.decimal128(30, 12)),
    "at": column(lambda i: dt.datetime(1960, 1, 1) + dt.timedelta(days=i * 400, milliseconds=i), pa.timestamp("us")),
    "times": column(lambda i: [dt.time(1, 2, 10 + i)], pa.list_(pa.time64("us"))),
    "blobs": column(lambda i: [("k", bytes([255, i]))], pa.map_(pa.string(), pa.binary())),
    "nothing": pa.nulls(30),
})
pa.parquet.write_table(
    table, "pyarrow-int96-lz4.parquet", compression="lz4", use_deprecated_int96_timestamps=True, store_schema=False
)
pa.feather.write_feather(table, "pyarrow-zstd.arrow", compression="zstd")

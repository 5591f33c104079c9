"""Has a peer read our files, and write the first of them again in each of its own styles."""
import json
import sys

request = json.loads(sys.argv[1])
ours, folder, condition = request["files"], request["folder"], request["condition"]


def with_spark():
    from pyspark.sql import SparkSession

    builder = SparkSession.builder.master("local[1]").config("spark.ui.enabled", "false")
    builder = builder.config("spark.sql.warehouse.dir", f"{folder}/warehouse")
    spark = builder.config("spark.hadoop.parquet.page.verify-checksum.enabled", "true").getOrCreate()
    frames = [spark.read.parquet(path) for path in ours]
    first = frames[0].filter("id = 1").selectExpr(*[f"string(`{name}`)" for name in frames[0].columns]).first()
    digests = [list(frame.selectExpr("count(*)", "sum(crc32(string(struct(*))))").first()) for frame in frames]
    styles = {
        "default": {},
        "legacy": {"spark.sql.parquet.writeLegacyFormat": "true", "spark.sql.parquet.compression.codec": "lz4"},
        "v2": {"parquet.writer.version": "v2", "spark.sql.parquet.compression.codec": "zstd"},
        "julian": {"spark.sql.parquet.datetimeRebaseModeInWrite": "LEGACY"},
    }
    for style, settings in styles.items():
        for key, value in settings.items():
            spark.conf.set(key, value)
        frames[0].coalesce(1).write.parquet(f"{folder}/spark-{style}")
        for key in settings:
            spark.conf.unset(key)
    return list(first), digests, frames[0].filter(condition).count()


def with_duckdb():
    import duckdb

    duck = duckdb.connect(config={"autoinstall_known_extensions": "false"})
    first = duck.execute("SELECT COLUMNS(*)::VARCHAR FROM read_parquet(?) WHERE id = 1", [ours[0]]).fetchone()
    digest = "SELECT count(*), sum(hash(t::VARCHAR))::VARCHAR FROM read_parquet(?) t"
    digests = [duck.execute(digest, [path]).fetchone() for path in ours]
    for style, options in {"v1": "PARQUET_VERSION V1", "v2": "PARQUET_VERSION V2, COMPRESSION lz4_raw"}.items():
        duck.execute(f"COPY (FROM read_parquet($1)) TO $2 ({options})", [ours[0], f"{folder}/duckdb-{style}.parquet"])
    passing = duck.execute(f"SELECT count(*) FROM read_parquet(?) WHERE {condition}", [ours[0]]).fetchone()
    return first, digests, passing[0]


def with_pyarrow():
    import pyarrow as pa
    import pyarrow.parquet as pq

    tables = [pq.read_table(path, page_checksum_verification=True) for path in ours]
    tables.append(pa.ipc.open_file(request["arrowFile"]).read_all())
    for table in tables:
        table.validate(full=True)
    deltas = {"id": "DELTA_BINARY_PACKED", "big": "DELTA_BINARY_PACKED", "text": "DELTA_BYTE_ARRAY"}
    splits = {"bytes": "DELTA_LENGTH_BYTE_ARRAY", "ratio": "BYTE_STREAM_SPLIT", "huge": "BYTE_STREAM_SPLIT"}
    styles = {
        "default": {},
        "small-pages": {"data_page_size": 500, "row_group_size": 4000, "compression": "brotli", "write_page_checksum": True},
        "v2": {"data_page_version": "2.0", "use_dictionary": False, "column_encoding": deltas | splits, "compression": "gzip"},
        "old-lists": {"use_compliant_nested_type": False, "store_decimal_as_integer": True, "compression": "none"},
    }
    for style, options in styles.items():
        pq.write_table(tables[0], f"{folder}/pyarrow-{style}.parquet", **options)
    for codec in [None, "lz4", "zstd"]:
        options = pa.ipc.IpcWriteOptions(compression=codec)
        with pa.ipc.new_file(f"{folder}/pyarrow-{codec}.arrow", tables[0].schema, options=options) as writer:
            writer.write_table(tables[0])

    rows = [table.to_pylist() for table in tables]
    digests = [[len(some), str(hash(str([[str(value) for value in row.values()] for row in some])))] for some in rows]
    passing = pq.read_table(ours[0], filters=[("id", ">=", 8000), ("text", ">", "text 9")])
    return [str(value) for value in rows[0][1].values()], digests, passing.num_rows


first, digests, passing = {"spark": with_spark, "duckdb": with_duckdb, "pyarrow": with_pyarrow}[request["peer"]]()
print(json.dumps({"first": first, "digests": digests, "passing": passing}))

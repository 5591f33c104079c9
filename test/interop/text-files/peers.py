"""Has a peer read our CSV and JSON folders, and write the same rows as it does by default."""
import json
import sys

request = json.loads(sys.argv[1])
ours, theirs = request["ours"], request["theirs"]
COLUMNS = ["id", "note", "price", "day", "place"]


def with_spark():
    from pyspark.sql import SparkSession

    builder = SparkSession.builder.master("local[1]").config("spark.ui.enabled", "false")
    spark = builder.config("spark.sql.warehouse.dir", f"{theirs}/warehouse").getOrCreate()
    reader = lambda: spark.read.schema(request["schema"])
    frames = [reader().csv(f"{ours}/csv", header=True, multiLine=True), reader().json(f"{ours}/json")]
    frames[1].write.partitionBy("place").csv(f"{theirs}/csv", header=True)
    frames[1].write.partitionBy("place").json(f"{theirs}/json", compression="gzip")

    # Spark opens only the bucket in which it would have put the key.
    spark.sql(f"CREATE TABLE ours (id BIGINT, key STRING) USING parquet CLUSTERED BY (key) INTO 5 BUCKETS LOCATION '{ours}/buckets'")
    spark.conf.set("spark.sql.sources.bucketing.autoBucketedScan.enabled", "false")
    assert [spark.sql(f"SELECT * FROM ours WHERE key = 'k{key}'").count() for key in range(4)] == [10] * 4
    spark.table("ours").write.bucketBy(5, "key").option("path", f"{theirs}/buckets").saveAsTable("theirs")
    return [frame.select(*COLUMNS).orderBy("id").collect() for frame in frames]


def with_duckdb():
    import duckdb

    duck = duckdb.connect(config={"autoinstall_known_extensions": "false"})
    sources = [f"read_csv('{ours}/rfc/*/*.csv')", f"read_json('{ours}/json/*/*.json', union_by_name = true)"]
    duck.execute(f"COPY (FROM {sources[0]}) TO '{theirs}/csv' (FORMAT csv, PARTITION_BY (place))")
    duck.execute(f"COPY (FROM {sources[0]}) TO '{theirs}/json' (FORMAT json, ARRAY true)")
    return [duck.execute(f"SELECT {', '.join(COLUMNS)} FROM {source} ORDER BY id").fetchall() for source in sources]


def with_pyarrow():
    import pyarrow.csv
    import pyarrow.dataset as ds

    parsing = pyarrow.csv.ParseOptions(newlines_in_values=True)
    csv = ds.CsvFileFormat(parsing, convert_options=pyarrow.csv.ConvertOptions(strings_can_be_null=True))
    table = ds.dataset(f"{ours}/rfc", format=csv, partitioning="hive").to_table(columns=COLUMNS).sort_by("id")
    ds.write_dataset(table, f"{theirs}/csv", format="csv", partitioning=["place"], partitioning_flavor="hive")
    return [[row.values() for row in table.to_pylist()]]


results = {"spark": with_spark, "duckdb": with_duckdb, "pyarrow": with_pyarrow}[request["peer"]]()
print(json.dumps([["\t".join("NULL" if cell is None else str(cell) for cell in row) for row in rows] for rows in results]))

"""Answers one JSON-encoded statement a line with Apache Spark: THREADS MEMORY."""
import json
import sys

from pyspark.sql import SparkSession

threads, memory = sys.argv[1:]
settings = {
    "spark.driver.memory": memory,
    "spark.driver.host": "127.0.0.1",
    "spark.ui.enabled": "false",
    "spark.sql.shuffle.partitions": str(2 * int(threads)),
}
spark = SparkSession.builder.master(f"local[{threads}]").config(map=settings).getOrCreate()

for line in sys.stdin:
    try:
        rows = spark.sql(json.loads(line)).collect()
        reply = {"rows": [["NULL" if cell is None else str(cell) for cell in row] for row in rows]}
    except Exception as error:
        reply = {"error": str(error)}
    print(json.dumps(reply), flush=True)
spark.stop()

"""Writes the tables and query texts of TPC-H or TPC-DS, both from DuckDB's generator: SUITE SCALE FORMAT FOLDER."""
import importlib
import json
import pathlib
import sys

import duckdb

suite, scale, file_format, folder = sys.argv[1:]
folder = pathlib.Path(folder)
package = pathlib.Path(importlib.import_module(f"duckdb_extension_{suite}").__file__).parent
database = folder / "generator.duckdb"

with duckdb.connect(database, config={"autoinstall_known_extensions": False}) as connection:
    connection.execute("SET enable_progress_bar = false")
    connection.load_extension(str(next(package.rglob("*.duckdb_extension"))))
    connection.execute(f"CALL {'dbgen' if suite == 'tpch' else 'dsdgen'}(sf = {float(scale)})")

    tables = {}
    for (name,) in connection.execute("SHOW TABLES").fetchall():
        table = connection.table(name)
        tables[name] = [[column, str(kind)] for column, kind in zip(table.columns, table.types)]
        write = table.write_csv if file_format == "csv" else table.write_parquet
        write(str(folder / f"{name}.{file_format}"))

    queries = connection.execute(f"SELECT query_nr, query FROM {suite}_queries()").fetchall()

database.unlink()
(folder / "suite.json").write_text(json.dumps({"tables": tables, "queries": {f"q{n}": text for n, text in queries}}))

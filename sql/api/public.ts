// SQL's part of the public API.
export { Decimal } from '../functions/user/decimal.ts';
export type { Interval } from '../functions/user/to-user.ts';
export type { Catalog } from './catalog/catalog.ts';
export type { ColumnInfo, DatabaseInfo, FunctionInfo, TableInfo } from './catalog/catalog-lookups.ts';
export { Column, type ColumnOrName, type SortColumn } from './column/column.ts';
export { Window, type WindowSpec } from './column/window.ts';
export { DataFrame } from './dataframe/dataframe.ts';
export type { GroupedData } from './dataframe/grouped-data.ts';
// A user's exported column has Computed and TypeOfColumn in its inferred type, so their declarations must be able to name them.
export type { Computed, Row, TypeOfColumn } from './dataframe/typing.ts';
export { functions } from './functions/functions.ts';
export type { DataFrameReader } from './io/reader.ts';
export type { DataFrameWriter } from './io/writer.ts';
export { SparkSession, type SparkSessionBuilder } from './session.ts';
export type { RuntimeConfig } from './state/runtime-config.ts';
export * as types from './types.ts';
export type { Aggregator, UserDefinedFunction } from './udf.ts';

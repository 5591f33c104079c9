// Writes docs/missing-methods.md: the methods of PySpark that the classes here lack. With --check, only says whether the
// page is current.
import { Catalog } from '../sql/api/catalog/catalog.ts';
import { GroupedData } from '../sql/api/dataframe/grouped-data.ts';
import { DataFrameReader } from '../sql/api/io/reader.ts';
import { DataFrameWriter } from '../sql/api/io/writer.ts';
import { Column, DataFrame, functions, SparkSession } from '../sql/api/public.ts';
import { writePage } from './generated-page.mjs';

const STREAMING = 'Kindling has no streaming.';
const PYTHON = 'These need pandas or Python.';
const NOT_BUILT = 'Not built.';

/** Members of PySpark 4.3, by the reason or the way round. Those that exist here are left off the page. */
const PERHAPS_MISSING: readonly (readonly [name: string, owner: object, groups: Record<string, string>])[] = [
  [
    'DataFrame',
    DataFrame.prototype,
    {
      'Use `groupBy`, `dropDuplicates` and `createOrReplaceTempView`.': 'groupby drop_duplicates registerTempTable',
      'Use `localCheckpoint`, or write the rows and read them back.': 'checkpoint',
      'Use `write.saveAsTable` or `write.insertInto`.': 'writeTo mergeInto',
      [STREAMING]: 'dropDuplicatesWithinWatermark isStreaming withWatermark writeStream',
      [PYTHON]: 'mapInArrow mapInPandas pandas_api plot toPandas',
      [NOT_BUILT]: `asTable executionInfo inputFiles isLocal metadataColumn nearestByJoin observe repartitionById
        semanticHash withMetadata zip`,
    },
  ],
  ['Column', Column.prototype, { 'Use `cast` and `alias`.': 'astype name' }],
  [
    'GroupedData',
    GroupedData.prototype,
    {
      [PYTHON]: 'apply applyInArrow applyInPandas cogroup',
      [STREAMING]: 'applyInPandasWithState transformWithState transformWithStateInPandas',
    },
  ],
  ['DataFrameReader', DataFrameReader.prototype, { [NOT_BUILT]: 'changes jdbc orc xml' }],
  ['DataFrameWriter', DataFrameWriter.prototype, { [NOT_BUILT]: 'clusterBy jdbc orc xml' }],
  [
    'SparkSession',
    SparkSession.prototype,
    {
      'Use `getActiveSession`.': 'active',
      'Use `createDataFrame([], schema)`.': 'emptyDataFrame',
      'Use `interruptAll` on a `newSession()`.': 'addTag clearTags getTags interruptOperation interruptTag removeTag',
      'Call table functions in SQL.': 'tvf',
      [STREAMING]: 'readStream streams',
      [PYTHON]: 'dataSource profile udtf',
      [NOT_BUILT]: `addArtifact addArtifacts clearProgressHandlers client copyFromLocalToFs registerProgressHandler
        removeProgressHandler version`,
    },
  ],
  [
    'Catalog',
    Catalog.prototype,
    {
      'Use `createTable` and `udf.register`.': 'createExternalTable registerFunction',
      'There is one catalog.': 'listCatalogs setCurrentCatalog',
    },
  ],
  [
    'functions',
    functions,
    {
      'Use the name with underscores or in lower case, or `degrees` and `radians`.': `approxCountDistinct bitwiseNOT shiftLeft shiftRight
        shiftRightUnsigned sumDistinct toDegrees toRadians`,
      'Use `call_function` and `listagg_distinct`.': 'call_udf string_agg_distinct',
      'These serve `writeTo`.': 'bucket days hours months years',
      [PYTHON]: 'arrow_udtf pandas_udf udtf unwrap_udt',
    },
  ],
];

const sections = PERHAPS_MISSING.map(([name, owner, groups]) => {
  const items = Object.entries(groups).flatMap(([reason, members]) => {
    const missing = members.split(/\s+/).filter((member) => !(member in owner));
    return missing.length === 0 ? [] : [`- ${missing.map((member) => `\`${member}\``).join(', ')}. ${reason}`];
  });
  return `## ${name}\n\n${items.join('\n')}`;
});

const text = `# PySpark methods that are missing

<!-- Written by scripts/docs-methods.ts. -->

Kindling has every method of these PySpark 4.3 classes but the ones below. For SQL functions, see
[Functions](functions.md#missing).

${sections.join('\n\n')}
`;

writePage('missing-methods.md', text);

// The settings of file sources.
import { defineSetting } from '../../packages/settings/setting.ts';
import { bytes, flag, integer, oneOf } from '../../packages/settings/setting-types.ts';

export const MAX_PARTITION_BYTES = defineSetting({
  key: 'spark.sql.files.maxPartitionBytes',
  type: bytes(),
  default: '128m',
  doc: 'The most bytes of files that one task reads, where the files can be cut.',
});

export const OPEN_COST_BYTES = defineSetting({
  key: 'spark.sql.files.openCostInBytes',
  type: bytes(),
  default: '4m',
  doc: 'What opening a file costs, counted in bytes read. It limits how many small files share a task. Unless it is set, it shrinks as files outnumber cores.',
});

export const MIN_PARTITION_COUNT = defineSetting({
  key: 'spark.sql.files.minPartitionNum',
  type: integer(1),
  doc: 'How many tasks a scan aims for, at least. By default, two for each core.',
});

export const IGNORE_MISSING_FILES = defineSetting({
  key: 'spark.sql.files.ignoreMissingFiles',
  type: flag,
  default: 'false',
  doc: 'A file that is removed between listing and reading is skipped with a warning.',
});

export const IGNORE_CORRUPT_FILES = defineSetting({
  key: 'spark.sql.files.ignoreCorruptFiles',
  type: flag,
  default: 'false',
  doc: 'The rest of a damaged file is skipped with a warning.',
});

export const MAX_RECORDS_PER_FILE = defineSetting({
  key: 'spark.sql.files.maxRecordsPerFile',
  type: integer(),
  default: '0',
  doc: 'The most rows in a written file. 0 means no limit.',
});

export const PARTITION_OVERWRITE_MODE = defineSetting({
  key: 'spark.sql.sources.partitionOverwriteMode',
  type: oneOf('static', 'dynamic'),
  default: 'static',
  doc: 'Whether an overwrite replaces every partition (static), or only those that get rows (dynamic).',
});

export const INFER_PARTITION_TYPES = defineSetting({
  key: 'spark.sql.sources.partitionColumnTypeInference.enabled',
  type: flag,
  default: 'true',
  doc: 'The types of key=value folders are inferred. When off, they are strings.',
});

export const BUCKETING_ENABLED = defineSetting({
  key: 'spark.sql.sources.bucketing.enabled',
  type: flag,
  default: 'true',
  doc: "A table's buckets spare joins and aggregates their exchange, and let filters skip files.",
});

// Settings that CSV and JSON obey, in files and in functions alike.
import { defineSetting } from '../../../packages/settings/setting.ts';
import { flag, text } from '../../../packages/settings/setting-types.ts';

export const CORRUPT_RECORD_COLUMN = defineSetting({
  key: 'spark.sql.columnNameOfCorruptRecord',
  type: text,
  default: '_corrupt_record',
  doc: 'The column that receives the text of a malformed CSV or JSON record.',
});

export const IGNORE_NULL_FIELDS = defineSetting({
  key: 'spark.sql.jsonGenerator.ignoreNullFields',
  type: flag,
  default: 'true',
  doc: 'JSON is written without the fields that are NULL. The option `ignoreNullFields` comes first.',
});

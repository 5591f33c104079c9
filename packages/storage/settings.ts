// The settings of the storage layer.
import { defineSetting } from '../settings/setting.ts';
import { bytes, text } from '../settings/setting-types.ts';

export const DEFAULT_FILE_SYSTEM = defineSetting({
  key: 'spark.hadoop.fs.defaultFS',
  type: text,
  default: 'file:///',
  doc: 'The file system of paths that name none.',
});

export const MAX_RECORD_BYTES = defineSetting({
  key: 'spark.kindling.files.maxRecordBytes',
  type: bytes(),
  default: '128m',
  doc: 'The longest line, CSV record or JSON value that is read from a file.',
});

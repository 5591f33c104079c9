// The settings of the storage layer.
import { defineSetting } from '../settings/setting.ts';
import { bytes, duration, text } from '../settings/setting-types.ts';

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

export const HDFS_DELEGATION_TOKEN = defineSetting({
  key: 'spark.kindling.hdfs.delegationToken',
  type: text,
  doc: 'A delegation token for HDFS, in the form that WebHDFS gives it. By default, one from HADOOP_TOKEN_FILE_LOCATION.',
});

export const COMMIT_LEASE = defineSetting({
  key: 'spark.kindling.files.commitLease',
  type: duration('s'),
  default: '60s',
  doc: 'How long a program may stay silent in the middle of a commit before another that waits for it undoes the commit.',
});

export const REQUEST_TIMEOUT = defineSetting({
  key: 'spark.kindling.files.requestTimeout',
  type: duration('s'),
  default: '120s',
  doc: 'How long HDFS or S3 may stay silent before a request fails.',
});

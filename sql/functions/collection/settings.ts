// Settings that change what collection functions do.
import { defineSetting } from '../../../packages/settings/setting.ts';
import { flag, oneOf } from '../../../packages/settings/setting-types.ts';

export const MAP_KEY_DEDUP_POLICY = defineSetting({
  key: 'spark.sql.mapKeyDedupPolicy',
  type: oneOf('EXCEPTION', 'LAST_WIN'),
  default: 'EXCEPTION',
  doc: 'What happens when a function builds a map with one key twice: an error, or the last value is kept.',
});

export const LEGACY_SIZE_OF_NULL = defineSetting({
  key: 'spark.sql.legacy.sizeOfNull',
  type: flag,
  default: 'true',
  doc: 'Outside ANSI mode, `size(NULL)` is -1. When off, it is NULL.',
});

export const LEGACY_NEGATIVE_INSERT = defineSetting({
  key: 'spark.sql.legacy.negativeIndexInArrayInsert',
  type: flag,
  default: 'false',
  doc: '`array_insert` at -1 puts the new element before the last one. When off, it puts it after.',
});

// Settings that change the types that functions on text give.
import { defineSetting } from '../../../packages/settings/setting.ts';
import { flag } from '../../../packages/settings/setting-types.ts';

export const CONCAT_BINARY_AS_STRING = defineSetting({
  key: 'spark.sql.function.concatBinaryAsString',
  type: flag,
  default: 'false',
  doc: '`concat` gives text even when all its arguments are binary.',
});

export const ELT_OUTPUT_AS_STRING = defineSetting({
  key: 'spark.sql.function.eltOutputAsString',
  type: flag,
  default: 'false',
  doc: '`elt` gives text even when all its choices are binary.',
});

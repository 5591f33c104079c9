// Settings for the values that users see.
import { defineSetting } from '../../../packages/settings/setting.ts';
import { flag } from '../../../packages/settings/setting-types.ts';

export const ALWAYS_BIGINT = defineSetting({
  key: 'spark.sql.rows.alwaysBigInt',
  type: flag,
  default: 'false',
  doc: 'BIGINT values are always `bigint`. When off, they are `number` for as long as that is exact.',
});

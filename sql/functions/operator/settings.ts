// Settings that change the types that operators give.
import { defineSetting } from '../../../packages/settings/setting.ts';
import { flag } from '../../../packages/settings/setting-types.ts';

export const ALLOW_PRECISION_LOSS = defineSetting({
  key: 'spark.sql.decimalOperations.allowPrecisionLoss',
  type: flag,
  default: 'true',
  doc: 'A decimal result that needs more than 38 digits keeps its whole part and rounds its fraction. When off, it keeps its fraction and may overflow.',
});

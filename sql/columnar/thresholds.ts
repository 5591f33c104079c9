// The sizes at which shortcuts start or stop to pay. Tests move them all at once, to reach every path on small tables.
import { defineSetting, type SettingValues } from '../../packages/settings/setting.ts';

const SCALE = defineSetting({
  key: 'spark.sql.test.thresholdScale',
  type: { expected: 'a number from 0 to Infinity', parse: (text) => (Number(text) >= 0 ? Number(text) : undefined) },
  default: '1',
  doc: 'For tests. Multiplies the sizes from which shortcuts are taken: 0 takes all that apply, and `Infinity` none. Answers stay the same.',
});

/** Of the query that this thread last worked on. Queries may overlap, since every scale gives the same answers. */
let scale = 1;

export const thresholdScaleOf = (settings: SettingValues): number => SCALE.get(settings);

export function scaleThresholds(factor: number): void {
  scale = factor;
}

/** For a shortcut that is taken from `size` on. */
export const threshold = (size: number): number => size * scale;

/** For a shortcut that is taken up to `size`. A scale above 1 lowers that limit. */
export const ceiling = (size: number): number => (scale > 1 ? Math.floor(size / scale) : size);

// Keeps a random share of the rows. The same seed and the same partitions give the same sample.
import { BATCH_ROWS, Batch } from '../../columnar/batch.ts';
import { addExact } from '../../columnar/values/exact.ts';
import { XorShiftRandom } from '../../functions/math/xorshift.ts';
import type { StepContext, Transform } from '../transform.ts';
import { RowRepeater } from './row-repeater.ts';

export interface SampleStep {
  readonly kind: 'sample';
  readonly lower: number;
  readonly upper: number;
  readonly withReplacement: boolean;
  readonly seed: number;
}

/** Counts the arrivals of a unit-rate process within `mean`, which unlike a product of draws cannot underflow. */
function poisson(mean: number, draw: () => number): number {
  let arrivals = 0;
  const wait = (): number => -Math.log(1 - draw());
  for (let time = wait(); time < mean; time += wait()) arrivals++;
  return arrivals;
}

export function openSample({ lower, upper, withReplacement, seed }: SampleStep, { partition }: StepContext): Transform {
  const random = new XorShiftRandom(addExact(seed, partition));
  const draw = (): number => random.nextDouble();
  const within = (value: number): number => Number(value >= lower && value < upper);
  const repeater = new RowRepeater();

  return {
    *push(batch) {
      let size = 0;
      for (let at = 0; at < batch.count; at++) {
        for (let copies = withReplacement ? poisson(upper - lower, draw) : within(draw()); copies > 0; copies--) {
          repeater.index[size++] = batch.rows[at];
          if (size < BATCH_ROWS) continue;
          yield new Batch(repeater.columns(batch), size);
          size = 0;
        }
      }
      yield new Batch(repeater.columns(batch), size);
    },
  };
}

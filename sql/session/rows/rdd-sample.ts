// Reads the first records of an RDD to infer a schema, and keeps their partitions, so that the query which follows does
// not run the user's functions on them again.

import type { Engine, JobOptions } from '../../../packages/core/engine.ts';
import type { RDD } from '../../../packages/core/rdd/rdd.ts';
import { decodeRecords } from '../../../packages/core/records/codec/decode-records.ts';
import type { Relation } from '../../plan/relation.ts';
import { firstRecords, spliced } from './rdd-operators.ts';

export interface RddSample {
  readonly records: readonly unknown[];
  /** All the records, with the sampled partitions as they were kept. */
  readonly resumed: RDD<unknown>;
}

const GROWTH = 4;

export async function sampleOf(rdd: RDD<unknown>, count: number, engine: Engine, job: JobOptions): Promise<RddSample> {
  const kept = engine.derive(spliced, 0, [rdd, rdd], { label: 'sample' }).persist('MEMORY_AND_DISK_SER');
  const total = await rdd.getNumPartitions();
  let [records, sampled]: [unknown[], number] = [[], 0];
  while (records.length < count && sampled < total) {
    const length = Math.min(Math.max(sampled * GROWTH, 1), total - sampled);
    const partitions = Array.from({ length }, (_, at) => sampled + at);
    const firsts = await engine.runJob(engine.derive(firstRecords, count - records.length, [kept]), {
      ...job,
      partitions,
    });
    records = records.concat(firsts.flat().flatMap((block) => decodeRecords(block))).slice(0, count);
    sampled += length;
  }
  return { records, resumed: engine.derive(spliced, sampled, [kept, rdd], { label: 'resumed' }) };
}

/** Only the first scan reads what was kept. Later ones compute all partitions alike, as for any RDD. */
export function resumedOnce(relation: Relation, resumed: Relation | undefined): Relation {
  let first = resumed;
  return {
    ...relation,
    scan(request) {
      const source = first ?? relation;
      first = undefined;
      return source.scan(request);
    },
  };
}

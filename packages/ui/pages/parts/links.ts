// The addresses of an application's pages, which are those of Spark's.
import type { Stage } from '../../status/snapshot.ts';

export const jobLink = (base: string, id: number): string => `${base}/jobs/job/?id=${id}`;

export const stageLink = (base: string, { stageId, attemptId }: Stage): string =>
  `${base}/stages/stage/?id=${stageId}&attempt=${attemptId}`;

export const queryLink = (base: string, id: number): string => `${base}/SQL/execution/?id=${id}`;

export const rddLink = (base: string, id: number): string => `${base}/storage/rdd/?id=${id}`;

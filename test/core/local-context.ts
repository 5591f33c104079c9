// Gives a test file a SparkContext and a scratch folder.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SparkContext } from 'kindling';

export function localContext(settings = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'kindling-test-'));
  const sc = new SparkContext({ 'spark.master': 'local[2]', 'spark.local.dir': folder, ...settings });
  afterAll(async () => {
    await sc.stop();
    rmSync(folder, { recursive: true, force: true });
  });

  /** The stages that `action` runs. */
  async function stagesOf(action) {
    const known = new Set((await sc.statusTracker.stages()).map(({ stageId }) => stageId));
    await action();
    return (await sc.statusTracker.stages()).filter(({ stageId }) => !known.has(stageId));
  }
  const totalOf = async (metric, action) => (await stagesOf(action)).reduce((sum, stage) => sum + stage[metric], 0);
  return { sc, folder, stagesOf, totalOf };
}

export const upTo = (count) => Array.from({ length: count }, (_, i) => i);
export const add = (a, b) => a + b;

/** For comparing without regard to order. */
export const bag = (records) => records.map((record) => JSON.stringify(record)).sort();

// Starts the application that the tests of the web UI look at.
import { spawn } from 'node:child_process';
import { once } from 'node:events';

export const SECRET = 'wJalrXUtnFEMI';

export async function startWorkload(settings) {
  const defaults = { 'spark.ui.port': 0, 'spark.hadoop.fs.s3a.secret.key': SECRET, 'spark.log.level': 'ERROR' };
  const child = spawn(process.execPath, ['test/ui/fixtures/workload.mjs'], {
    env: { ...process.env, KINDLING_CONF: JSON.stringify({ ...defaults, ...settings }) },
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const ended = once(child, 'close');
  const [printed] = await Promise.race([once(child.stdout, 'data'), ended]);
  return {
    url: `${printed}`.trim(),
    startLongJob: () => child.stdin.write('\n'),
    stop: () => child.stdin.end() && ended,
  };
}

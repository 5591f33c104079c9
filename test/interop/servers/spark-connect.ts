// Starts Apache Spark's Connect server on a free loopback port.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { pythonWithSpark } from './python.ts';

const SETTINGS = {
  'spark.connect.grpc.binding.address': '127.0.0.1',
  'spark.connect.grpc.binding.port': '0',
  'spark.driver.host': '127.0.0.1',
  'spark.ui.enabled': 'false',
  'spark.sql.shuffle.partitions': '2',
};

export async function startSparkConnect(settings: Record<string, string> = {}) {
  const python = pythonWithSpark();
  const folder = mkdtempSync(join(tmpdir(), 'kindling-connect-'));
  const flags = Object.entries({ ...SETTINGS, ...settings }).flatMap(([key, value]) => ['--conf', `${key}=${value}`]);
  const main = ['--class', 'org.apache.spark.sql.connect.service.SparkConnectServer', 'spark-internal'];
  const server = spawn(join(dirname(python), 'spark-submit'), ['--master', 'local[2]', ...flags, ...main], {
    cwd: folder,
    env: { ...process.env, SPARK_LOCAL_IP: '127.0.0.1', PYSPARK_PYTHON: python, PYSPARK_DRIVER_PYTHON: python },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const exited = once(server, 'exit');

  const port = await new Promise((resolve, reject) => {
    let lastLines: string[] = [];
    createInterface({ input: server.stderr }).on('line', (line) => {
      lastLines = [...lastLines.slice(-20), line];
      const started = /Connect server started at.*:(\d+)/.exec(line);
      if (started !== null) resolve(started[1]);
    });
    exited.then(() => reject(new Error(`Spark did not start:\n${lastLines.join('\n')}`)), reject);
  });
  return {
    url: `sc://127.0.0.1:${port}`,
    /** The server's working directory, which holds its warehouse. */
    folder,
    async stop() {
      server.kill();
      await exited;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

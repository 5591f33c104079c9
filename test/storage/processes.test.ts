// Real programs that share a warehouse, and that are ended by signals.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { scratchFolder } from './scratch.ts';

const scratch = scratchFolder();

function start(settings, body, prelude = '') {
  const program = `
    import fs from 'node:fs';
    import { SparkSession } from 'kindling';
    const spark = SparkSession.builder().master('local[1]').config(${JSON.stringify(settings)}).getOrCreate();
    ${body}`;
  const preload = prelude ? ['--require', scratch.file('prelude.cjs', prelude)] : [];
  return spawn(process.execPath, [...preload, '--input-type=module', '-e', program], { stdio: ['ignore', 'pipe', 2] });
}

test('programs that create, append to and compact one table, and are killed in a commit, lose no row', async () => {
  const settings = { 'spark.sql.warehouse.dir': scratch.fresh() };
  const writer = (name, fatalRename) => `
    const { renameSync } = fs;
    let renames = 0;
    fs.renameSync = (...paths) => (++renames === ${fatalRename} ? process.kill(process.pid, 'SIGKILL') : renameSync(...paths));
    for (let round = 0; round < 6; round++) {
      await spark.sql(\`SELECT '${name}\${round}' name, id FROM range(3)\`).write.mode('append').partitionBy('id').saveAsTable('t');
      fs.writeSync(1, \`${name}\${round} \`);
      await spark.sql('INSERT OVERWRITE t TABLE t').collect().catch((error) => {
        if (error.errorClass !== 'CONCURRENT_WRITE') throw error;
      });
    }`;
  const programs = Object.entries({ a: 9, b: 14, c: 0 }).map(([name, fatal]) => start(settings, writer(name, fatal)));
  const acknowledged = (await Promise.all(programs.map(({ stdout }) => text(stdout)))).join('').trim().split(' ');
  expect([acknowledged.includes('c5'), acknowledged.includes('a5')]).toEqual([true, false]);

  const query = `console.log((await spark.sql('SELECT name, count(*) FROM t GROUP BY name').collectText()).join())`;
  const found = (await text(start(settings, query).stdout)).trim().split(',');
  expect(found.sort()).toEqual(acknowledged.map((name) => `${name}\t3`).sort());
});

test.each([
  ['SIGINT', '', [null, 'SIGINT']],
  ['SIGTERM', "process.once('SIGTERM', () => setTimeout(() => process.exit(7), 20));", [7, null]],
])('%s leaves no scratch folder, and ends the program as it would have', async (signal, handler, ending) => {
  const folder = scratch.folder({ kept: '' });
  const program = start(
    { 'spark.local.dir': folder },
    `${handler}
    await spark.sparkContext.range(1000).persist('DISK_ONLY').count();
    console.log('stored');
    await spark.range(1e12).selectExpr('max(sha2(string(id), 256))').collect();`,
  );
  await once(program.stdout, 'data');
  await sleep(50);
  expect(fs.readdirSync(folder)).toHaveLength(2);
  program.kill(signal);
  expect([await once(program, 'exit'), fs.readdirSync(folder)]).toEqual([ending, ['kept']]);
});

test('a Zstandard module that cannot start is an error', async () => {
  const write = `await spark.range(9).write.option('compression', 'zstd').parquet(${JSON.stringify(scratch.fresh())})
    .catch((error) => console.log(error.message));`;
  const noMemory = "WebAssembly.instantiate = () => Promise.reject(new RangeError('Out of memory'));";
  expect(await text(start({}, write, noMemory).stdout)).toMatch(/Zstandard.*could not start: Out of memory/);
});

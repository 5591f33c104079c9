// Writers that race, die, stall and lose replies, in seeded orders, with readers looking on.
import { writeOutput } from '../../packages/storage/commit/output-job.ts';
import { isOutdatedListing } from '../../packages/storage/file-errors.ts';
import { readRange, withFile } from '../../packages/storage/file-systems.ts';
import { listFiles } from '../../packages/storage/listing.ts';
import { Warehouse } from '../../sql/session/names/warehouse.ts';
import { attempt } from './attempt.ts';
import { Simulation } from './simulated-storage.ts';

jest.mock('node:timers/promises', () => ({ setTimeout: async () => {} }));

const path = '/lake/table';
const PARTITIONS = ['A=1', 'k=2', 'k=3', 'k=4'];
const SEEDS = Number(process.env.RACE_SEEDS ?? 60);

/** After these, a write has happened wholly or not at all. After any other failure it has not. */
const UNKNOWN = ['died', 'COMMIT_STATE_UNKNOWN'];

async function forEachSeed(scenario) {
  const outcomes = new Set();
  for (let seed = 1; seed <= SEEDS; seed++) {
    const simulation = new Simulation(seed * 7919);
    try {
      for (const outcome of await simulation.run(() => scenario(simulation))) outcomes.add(outcome);
    } catch (error) {
      throw Object.assign(error, { message: `With seed ${seed}: ${error.message}` });
    }
  }
  return [...outcomes];
}

/** A row is `writer:partition:count`, where the count is that of its writer's rows. */
async function read(from = path) {
  for (;;) {
    const files = await listFiles([from], {}, { allowMissing: true });
    const rows = [];
    try {
      for (const file of files) {
        const bytes = await withFile(file, {}, (input) => readRange(input, 0, file.size));
        rows.push(...Buffer.from(bytes).toString().split(' '));
      }
      return { rows, listing: { paths: [from], files } };
    } catch (error) {
      if (!isOutdatedListing(error)) throw error;
    }
  }
}

function write(rows, request, name = (jobId) => `part-0-${jobId}`) {
  return writeOutput({ path, settings: {}, ...request }, (target) => {
    const files = {};
    for (const row of rows) {
      const file = `${row.split(':')[1]}/${name(target.jobId)}`;
      files[file] = file in files ? `${files[file]} ${row}` : row;
    }
    return attempt(target, 0, files);
  });
}

function rowsOf(writer, simulation) {
  const partitions = PARTITIONS.filter((_, at) => at === writer % 4 || simulation.random(2) === 0);
  return partitions.map((partition) => `${writer}:${partition}:${partitions.length}`);
}

/** The writers whose rows these are, each of whom must have all its rows there, once. */
function writersOf(rows) {
  const writers = rows.map((row) => Number.parseInt(row, 10));
  expect(new Set(rows).size).toBe(rows.length);
  expect(writers.map((writer) => writers.filter((each) => each === writer).length)).toEqual(
    rows.map((row) => Number(row.split(':')[2])),
  );
  return [...new Set(writers)];
}

/** Runs the programs beside a reader, and gives their outcomes. */
async function race(programs, look) {
  let isOver = false;
  const outcomes = Promise.all(programs).finally(() => (isOver = true));
  while (!isOver) await look();
  return outcomes;
}

test('no append is lost, doubled or seen in part, beside others and compactions', async () => {
  const outcomes = await forEachSeed(async (simulation) => {
    const acknowledged = [9];
    await write(rowsOf(9, simulation), { mode: 'append' });
    const append = (writer) =>
      simulation.spawn(() =>
        write(rowsOf(writer, simulation), { mode: 'append' }).then(() => acknowledged.push(writer)),
      );
    const compact = () =>
      simulation.spawn(async () => {
        const partition = simulation.pick(undefined, ...PARTITIONS);
        const { rows, listing } = await read(partition ? `${path}/${partition}` : path);
        const replaces = partition && (() => (old) => old.startsWith(`${partition}/`));
        await write(rows, { mode: 'overwrite', replaces, inputs: [listing] });
      });

    const outcomes = await race([append(0), append(1), append(2), compact(), compact()], async () => {
      const before = [...acknowledged];
      expect(writersOf((await read()).rows)).toEqual(expect.arrayContaining(before));
    });
    const { rows, listing } = await read();
    const present = writersOf(rows);
    for (const writer of [0, 1, 2].filter((each) => !UNKNOWN.includes(outcomes[each]))) {
      expect([outcomes[writer], present.includes(writer)]).toEqual([outcomes[writer], outcomes[writer] === 'ok']);
    }

    // The next write clears up after them all, and changes no row in doing so.
    await write(rows, { mode: 'overwrite', inputs: [listing] });
    expect((await read()).rows.sort()).toEqual(rows.sort());
    const left = [...simulation.objects.keys()].filter((key) => !/_temporary|_SUCCESS/.test(key));
    expect(left).toHaveLength(new Set(rows.map((row) => row.split(':')[1])).size);
    return outcomes;
  });
  expect(outcomes).toEqual(expect.arrayContaining(['ok', 'died', 'denied', 'CONCURRENT_WRITE']));
});

test('of overwrites, a reader sees one, and never one that was refused', () =>
  forEachSeed(async (simulation) => {
    await write(rowsOf(9, simulation), { mode: 'overwrite' });
    const seen = new Set<number>();
    const look = async () => {
      const writers = writersOf((await read()).rows);
      expect(writers).toHaveLength(1);
      seen.add(writers[0]);
      return writers[0];
    };
    const overwrite = (writer) => simulation.spawn(() => write(rowsOf(writer, simulation), { mode: 'overwrite' }));
    const outcomes = await race([0, 1, 2].map(overwrite), look);
    if ((await look()) === 9) expect(outcomes).not.toContain('ok');
    for (const writer of seen) expect(['ok', undefined, ...UNKNOWN]).toContain(outcomes[writer]);
    return outcomes;
  }));

test('of programs that create one folder, with the same names for their files, at most one succeeds', () =>
  forEachSeed(async (simulation) => {
    const create = (writer) =>
      simulation.spawn(() => write(rowsOf(writer, simulation), { mode: 'errorIfExists' }, () => 'part-00000'));
    const outcomes = await Promise.all([0, 1, 2].map(create));
    const writers = writersOf((await read()).rows);
    if (outcomes.includes('ok'))
      expect([writers, writers]).toEqual([[outcomes.indexOf('ok')], [outcomes.lastIndexOf('ok')]]);
    else for (const writer of writers) expect(UNKNOWN).toContain(outcomes[writer]);
    return outcomes;
  }));

test('no change to the catalog is lost, and half a rename leaves one name', () =>
  forEachSeed(async (simulation) => {
    const warehouse = new Warehouse({ 'spark.sql.warehouse.dir': '/lake' });
    const view = { kind: 'view', text: '', columns: [], properties: {} };
    for (const name of ['kept', 'old']) await warehouse.changeEntry('default', name, () => view);
    const set = (key) =>
      simulation.spawn(() =>
        warehouse.changeEntry('default', 'kept', (entry) => ({
          ...entry,
          properties: { ...entry.properties, [key]: '' },
        })),
      );
    const outcomes = await Promise.all([
      set(0),
      set(1),
      set(2),
      simulation.spawn(() => warehouse.renameEntry('default', 'old', 'new')),
    ]);

    const { properties } = await warehouse.changeEntry('default', 'kept', (entry) => entry);
    for (const key of [0, 1, 2].filter((each) => outcomes[each] !== 'died')) {
      expect([outcomes[key], key in properties]).toEqual([outcomes[key], outcomes[key] === 'ok']);
    }
    const names = (await warehouse.entryNames('default')).join();
    expect(outcomes[3] === 'ok' ? ['kept,new'] : ['kept,new', 'kept,old']).toContain(names);
    return outcomes;
  }));

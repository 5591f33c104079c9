// CSV tables and folders that version 0.1 wrote, mostly with backslash escapes, read as they did then.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { useSessions } from '../api/session-fixture.ts';

const fixture = useSessions();

// The first two make sound RFC 4180 too, with other values. That version read an empty string as NULL.
const NOTES = [
  'C:\\dir\\, D:\\',
  '\\\\host\\a,b',
  'say "hi", twice',
  '5\\" disk',
  'two\nlines',
  null,
  null,
  'back\\slash',
];

beforeAll(() => {
  const files = JSON.parse(readFileSync('test/sources/fixtures/csv-of-version-0.1.json', 'utf8'));
  for (const [name, content] of Object.entries<string>(files)) {
    mkdirSync(dirname(join(fixture.folder, name)), { recursive: true });
    writeFileSync(join(fixture.folder, name), content);
  }
});

const notesOf = async (frame) => (await frame.toDF('id', 'note').orderBy('id').collect()).map((row) => row.note);

test.each([
  ['notes', NOTES],
  ['paths', NOTES.slice(0, 2)],
  ['doubled', NOTES],
])('the table %s reads the same, before and after an append', async (name, notes) => {
  const { spark } = fixture;
  expect(await notesOf(spark.table(name))).toEqual(notes);
  await spark.sql(`INSERT INTO ${name} SELECT id + 10, note FROM ${name}`);
  expect(await notesOf(spark.table(name))).toEqual([...notes, ...notes]);
});

test.each([
  ['notes', { header: true }, NOTES],
  ['paths', {}, NOTES.slice(0, 2)],
  ['doubled', {}, NOTES],
])('the folder %s reads the same', async (name, options, notes) =>
  expect(await notesOf(fixture.spark.read.csv(join(fixture.folder, name), options))).toEqual(notes),
);

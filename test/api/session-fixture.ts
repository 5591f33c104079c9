// Gives each test of a file its own session, over one set of executors and a scratch warehouse.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SparkSession } from 'kindling';

export function useSessions() {
  const fixture = {
    spark: undefined as SparkSession,
    folder: '',
    start() {
      const settings = {
        'spark.sql.warehouse.dir': join(fixture.folder, 'warehouse'),
        'spark.sql.session.timeZone': 'America/Los_Angeles',
      };
      fixture.spark = SparkSession.builder().master('local[2]').config(settings).getOrCreate().newSession();
    },
    async restart() {
      await fixture.spark.stop();
      fixture.start();
    },
    /** Runs statements in turn, and gives the rows of the last with `|` between cells. */
    async sql(...statements: string[]) {
      let rows: string[] = [];
      for (const statement of statements) rows = await fixture.spark.sql(statement).collectText();
      return rows.map((row) => row.replace(/ *\t/g, '|').trimEnd());
    },
  };
  beforeAll(() => {
    fixture.folder = mkdtempSync(join(tmpdir(), 'kindling-api-'));
  });
  beforeEach(() => fixture.start());
  afterAll(async () => {
    await fixture.spark.stop();
    rmSync(fixture.folder, { recursive: true });
  });
  return fixture;
}

export const failsWith = (work: PromiseLike<unknown>, errorClass: string) =>
  expect(Promise.resolve(work)).rejects.toMatchObject({ errorClass: expect.stringMatching(`^${errorClass}`) });

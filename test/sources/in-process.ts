// Reads and writes files in the test's own thread, through the real operators, so that a case costs a millisecond.
import { typeName } from '../../sql/columnar/data-type.ts';
import { batchesOfRows, rowsOfBatch } from '../../sql/columnar/rows.ts';
import { textOf } from '../../sql/functions/cast/to-text.ts';
import { parseDataType } from '../../sql/parser/parse.ts';
import { newAttribute } from '../../sql/plan/build-expression.ts';
import { loadRelation } from '../../sql/sources/load-relation.ts';
import { reportReadProblems } from '../../sql/sources/scan/read-problems.ts';
import { writeFiles } from '../../sql/sources/write/write-files.ts';

/** Here an RDD is a list with a function for each partition, from a task to its chunks. */
const engine = {
  parallelism: 2,
  isLocal: true,
  source: (operator, params, splits) => splits.map((split) => (task) => operator.compute(params, { split, task })),
  derive: (operator, params, [parent]) =>
    parent.map(
      (compute, partition) => (task) => operator.compute(params, { partition, task, parent: () => compute(task) }),
    ),
  async runJob(rdd, { counters = new Map(), keep = (record) => record } = {}) {
    const results = [];
    for (const [taskAttemptId, compute] of rdd.entries()) {
      const task = {
        taskAttemptId,
        metrics: { inputBytes: 0, inputRecords: 0, outputBytes: 0, outputRecords: 0 },
        count: (name, amount) => counters.set(name, (counters.get(name) ?? 0) + amount),
        holdMemory() {},
        onCompletion() {},
        createSpillFile(blocks = []) {
          return { append: (block) => blocks.push(block.slice()), blocks: () => blocks, remove() {} };
        },
      };
      const records = [];
      for await (const chunk of compute(task)) records.push(...chunk.map(keep));
      results.push(records);
    }
    return results;
  },
};

const SETTINGS = { 'spark.sql.session.timeZone': 'UTC' };

const fieldsOf = (schema) => (typeof schema === 'string' ? parseDataType(schema).fields : schema);

/** What is not named here is an option of the format. `rows` are the cells as CAST prints them, joined by `|`. */
export async function read(format, path, { schema, splitBytes, settings: own, columns, source, ...options } = {}) {
  const settings = { ...SETTINGS, ...(splitBytes && { 'spark.sql.files.maxPartitionBytes': `${splitBytes}` }), ...own };
  const warnings = [];
  const stderr = jest.spyOn(process.stderr, 'write').mockImplementation((text) => warnings.push(text));
  try {
    const relation = await loadRelation(
      { format, paths: [path], options, schema: fieldsOf(schema), ...source },
      { engine, settings },
    );
    const ordinals = columns ?? [...relation.schema.keys()];
    const fields = ordinals.map((ordinal) => relation.schema[ordinal]);
    const types = fields.map((field) => field.type);
    const output = fields.map(({ name, type }) => newAttribute(name, type, true));
    const counters = new Map();
    const { batches: scan } = await relation.scan({ engine, settings, ordinals, output, filters: [], bucketed: false });
    const values = (await engine.runJob(scan, { counters, keep: (batch) => rowsOfBatch(types, batch) })).flat(2);
    await reportReadProblems(counters, settings);

    const texts = types.map((type) => textOf(type, 'UTC'));
    const rows = values.map((row) => row.map((value, at) => (value === null ? 'NULL' : texts[at](value))).join('|'));
    return { fields, names: fields.map((field) => field.name), types: types.map(typeName), values, rows, warnings };
  } finally {
    stderr.mockRestore();
  }
}

/** `rows` hold the engine's own values. */
export function write(format, path, schema, rows, { options, settings, ...request } = {}) {
  const fields = fieldsOf(schema);
  const types = fields.map((field) => field.type);
  const batches = [() => [[...batchesOfRows(types, rows)]]];
  const whole = { format, path, schema: fields, mode: 'errorIfExists', options, ...request };
  return writeFiles((run) => run(batches), whole, { engine, settings: { ...SETTINGS, ...settings } });
}

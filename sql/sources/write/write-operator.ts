// Writes a task's rows to a file for each partition folder and bucket, with only a few open at a time.
import type { Chunks, TaskRuntime } from '../../../packages/core/engine.ts';
import { defineOperator } from '../../../packages/core/operator-registry.ts';
import { type OutputTarget, type StagedFile, TaskOutput } from '../../../packages/storage/commit/task-output.ts';
import type { Batch } from '../../columnar/batch.ts';
import { readBlock } from '../../columnar/codec/block.ts';
import type { FileFormat, FormatWriter, WritePlan } from '../file-format.ts';
import { formatNamed } from '../formats.ts';
import { OverflowRuns } from './overflow-runs.ts';
import { type Destination, rowRouter, type TableLayout } from './row-routing.ts';

interface WriteParams extends TableLayout {
  readonly formatName: string;
  readonly plan: WritePlan;
  readonly maxRecords: number;
  readonly target: OutputTarget;
}

/** Each open file holds buffers. Rows for further files wait on disk. */
const MAX_OPEN_FILES = 32;

const padded = (number: number, digits: number): string => String(number).padStart(digits, '0');

/** The files of one destination. A new one starts when the last has `maxRecords` rows. */
class FileSeries {
  private readonly openFile: (index: number) => Promise<FormatWriter>;
  private readonly maxRecords: number;
  private writer: FormatWriter | null = null;
  private files = 0;
  private room = 0;

  constructor(openFile: (index: number) => Promise<FormatWriter>, maxRecords: number) {
    this.openFile = openFile;
    this.maxRecords = maxRecords;
  }

  async startFile(): Promise<FormatWriter> {
    await this.close();
    this.writer = await this.openFile(this.files++);
    this.room = this.maxRecords;
    return this.writer;
  }

  async write(batch: Batch): Promise<void> {
    for (let from = 0; from < batch.count; ) {
      const writer = this.writer !== null && this.room > 0 ? this.writer : await this.startFile();
      const count = Math.min(this.room, batch.count - from);
      await writer.write(count === batch.count ? batch : batch.select(batch.rows.subarray(from, from + count), count));
      this.room -= count;
      from += count;
    }
  }

  async close(): Promise<void> {
    await this.writer?.close();
    this.writer = null;
  }
}

class TaskWriter {
  readonly output: TaskOutput;
  private readonly params: WriteParams;
  private readonly format: FileFormat;
  private readonly task: TaskRuntime;
  private readonly partition: number;

  constructor(params: WriteParams, format: FileFormat, task: TaskRuntime, partition: number) {
    this.params = params;
    this.format = format;
    this.task = task;
    this.partition = partition;
    this.output = new TaskOutput(params.target, task);
  }

  async writeUnrouted(chunks: Chunks<Batch>): Promise<void> {
    const series = this.seriesAt('');
    // An empty result still leaves a file, which keeps the schema.
    if (this.partition === 0) await series.startFile();
    for await (const chunk of chunks) for (const batch of chunk) await this.writeTo(series, loaded(batch));
    await series.close();
  }

  /** All the rows of a destination go either to its open series or to one run, so they keep their order. */
  async writeRouted(chunks: Chunks<Batch>): Promise<void> {
    const { schema, partitionOrdinals } = this.params;
    const types = schema.map((field) => field.type);
    const route = rowRouter(this.params);
    const open = new Map<Destination, FileSeries>();
    const overflow = new OverflowRuns(types, this.task);

    for await (const chunk of chunks) {
      for (const batch of chunk) {
        const dataColumns = loaded(batch).columns.filter((_, ordinal) => !partitionOrdinals.includes(ordinal));
        const routes = route(batch);
        for (const [destination, rows] of routes) {
          if (!open.has(destination) && open.size < MAX_OPEN_FILES) open.set(destination, this.seriesAt(destination));
          const series = open.get(destination);
          if (series === undefined) continue;
          await this.writeTo(series, batch.select(Int32Array.from(rows), rows.length).withColumns(dataColumns));
          routes.delete(destination);
        }
        overflow.add(batch, routes);
      }
    }

    for (const series of open.values()) await series.close();
    open.clear();
    for (const run of overflow.finish()) {
      await this.writeRouted(
        (function* () {
          for (const block of run.blocks()) yield [readBlock(block, types)];
        })(),
      );
      run.remove();
    }
  }

  private async writeTo(series: FileSeries, batch: Batch): Promise<void> {
    await series.write(batch);
    this.task.metrics.outputRecords += batch.count;
  }

  private seriesAt(destination: Destination): FileSeries {
    const { plan, target, maxRecords } = this.params;
    const cut = destination.lastIndexOf('/') + 1;
    const id = plan.tag === undefined ? target.jobId : `${plan.tag}-${target.jobId}`;
    const stem = `${destination.slice(0, cut)}part-${padded(this.partition, 5)}-${id}${destination.slice(cut)}`;
    return new FileSeries(async (index) => {
      const name = `${stem}${destination === '' ? '-' : '.'}c${padded(index, 3)}${plan.extension}`;
      return this.format.createWriter(plan.params, await this.output.create(name), this.task);
    }, maxRecords);
  }
}

/** A batch that is shown under several selections must have its columns first. */
function loaded(batch: Batch): Batch {
  for (const ordinal of batch.columns.keys()) batch.vector(ordinal);
  return batch;
}

export const writeBatches = defineOperator<WriteParams, undefined, StagedFile>(
  'source.write',
  async function* (params, input) {
    const writer = new TaskWriter(params, await formatNamed(params.formatName), input.task, input.partition);
    const isRouted = params.partitionOrdinals.length > 0 || params.bucketing !== undefined;
    await (isRouted ? writer.writeRouted(input.parent<Batch>(0)) : writer.writeUnrouted(input.parent<Batch>(0)));
    yield writer.output.files;
  },
);

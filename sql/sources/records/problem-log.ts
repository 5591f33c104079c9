// What a reader of one split does about malformed records, by the parse mode.
import type { TaskRuntime } from '../../../packages/core/engine.ts';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { InputFile } from '../../../packages/storage/file-system.ts';
import type { Field } from '../../columnar/data-type.ts';
import type { ParseMode } from '../../functions/records/record-options.ts';
import { lineOf, type ProblemKind, problemCounter } from '../scan/read-problems.ts';
import type { TextEncoding } from './content.ts';

export class ProblemLog {
  private readonly input: InputFile;
  private readonly charset: string | undefined;
  private readonly task: Pick<TaskRuntime, 'count'> | undefined;
  private readonly earliest = new Map<ProblemKind, { offset: number; counter: string }>();

  /** Without a task, as when inferring a schema, nothing is counted. */
  constructor(input: InputFile, charset: string | undefined, task?: Pick<TaskRuntime, 'count'>) {
    this.input = input;
    this.charset = charset;
    this.task = task;
  }

  /** Columns are converted one after another, so problems do not come in the order of the file. */
  count(kind: ProblemKind, offset: number, reason: string): void {
    let first = this.earliest.get(kind);
    if (first === undefined || offset < first.offset) {
      const { path, size } = this.input;
      first = {
        offset,
        counter: problemCounter({ kind, path, size, place: { offset, charset: this.charset }, reason }),
      };
      this.earliest.set(kind, first);
    }
    this.task?.count(first.counter, 1);
  }

  /** For the one task that reads a file whose code page may have been guessed. */
  noteEncoding({ charset, guessedWord }: TextEncoding): void {
    if (guessedWord === undefined) return;
    const reason = `as ${charset} it holds ${JSON.stringify(guessedWord)}.`;
    this.task?.count(problemCounter({ kind: 'guessed', path: this.input.path, reason }), 1);
  }

  /** `notice` is a sentence that follows the file's path. */
  noteLayout(notice: string): void {
    this.task?.count(problemCounter({ kind: 'untidy', path: this.input.path, reason: `it ${notice}` }), 1);
  }

  async malformed(mode: ParseMode, offset: number, reason: string): Promise<void> {
    if (mode !== 'FAILFAST') return this.count(mode === 'PERMISSIVE' ? 'nulled' : 'dropped', offset, `${reason}.`);
    const line = await lineOf(this.input, { offset, charset: this.charset });
    throw new SparkError(
      'MALFORMED_RECORD_IN_PARSING.WITHOUT_SUGGESTION',
      `Line ${line} of ${this.input.path} is malformed: ${reason}. To read on, set the option mode to PERMISSIVE or DROPMALFORMED.`,
    );
  }
}

/** The ordinal of the column that receives the text of malformed records, or -1. */
export function corruptOrdinal(schema: readonly Field[], name: string): number {
  const ordinal = schema.findIndex((field) => field.name === name);
  if (ordinal < 0 || schema[ordinal].type.kind === 'string') return ordinal;
  throw new SparkError(
    'INVALID_CORRUPT_RECORD_TYPE',
    `\`${name}\` receives malformed records, so it must be a STRING.`,
  );
}

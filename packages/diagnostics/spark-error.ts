// The error type of every layer. Its messages hold no secrets.
import { hideSecrets } from './secrets.ts';

/** A place in SQL text. `line` and `column` count from 1; `offset` counts UTF-16 units from 0. */
export interface SqlPosition {
  readonly sql: string;
  readonly offset: number;
  readonly line: number;
  readonly column: number;
}

export interface SparkErrorOptions {
  readonly cause?: unknown;
  readonly position?: SqlPosition;
}

const EXCERPT_RADIUS = 60;

/** A secret's name may stand outside the excerpt. */
const SEARCH_RADIUS = 5000;

/** The line of SQL around `position`, with a caret beneath the place. */
function excerpt({ sql: whole, offset: place, line, column }: SqlPosition): string {
  const start = Math.max(place - SEARCH_RADIUS, 0);
  const sql = hideSecrets(whole.slice(start, place + SEARCH_RADIUS));
  const offset = Math.min(hideSecrets(whole.slice(start, place)).length, sql.length);
  const lineEnd = sql.indexOf('\n', offset);
  const from = Math.max(sql.slice(0, offset).lastIndexOf('\n') + 1, offset - EXCERPT_RADIUS);
  const to = Math.min(lineEnd < 0 ? sql.length : lineEnd, offset + EXCERPT_RADIUS);
  const text = sql.slice(from, to).replaceAll('\t', ' ');
  return ` (line ${line}, column ${column})\n${text}\n${' '.repeat(offset - from)}^`;
}

/**
 * An error with Spark's condition name.
 *
 * @example
 * await spark.sql('SELECT 1 / 0').collect().catch((error) => error.errorClass); // 'DIVIDE_BY_ZERO'
 */
export class SparkError extends Error {
  override readonly name: string = 'SparkError';
  /** Spark's name for the condition, such as `DIVIDE_BY_ZERO` or `UNRESOLVED_COLUMN.WITH_SUGGESTION`. */
  readonly errorClass: string;
  /** Where in the SQL text the fault is, if it came from SQL. */
  line?: number;
  column?: number;

  constructor(errorClass: string, message: string, { cause, position }: SparkErrorOptions = {}) {
    super(`[${errorClass}] ${hideSecrets(message)}`, cause === undefined ? undefined : { cause });
    this.errorClass = errorClass;
    this.locate(position);
  }

  /** @internal Adds a place in SQL text, unless the error has one: the innermost place is the most useful. */
  locate(position: SqlPosition | undefined): this {
    if (position === undefined || this.line !== undefined) return this;
    const { message: bare, stack } = this;
    this.line = position.line;
    this.column = position.column;
    this.message += excerpt(position);
    this.stack = stack?.replace(bare, () => this.message);
    return this;
  }
}

/** For states that only a fault in Kindling can reach. */
export function internalError(message: string): SparkError {
  return new SparkError('INTERNAL_ERROR', `${message}. This is a fault in Kindling.`);
}

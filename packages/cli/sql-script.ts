// Runs a SQL script, each statement as soon as it has arrived.
import type { Readable } from 'node:stream';
import type { SparkSession } from '../../sql/api/session.ts';
import { splitScript } from '../../sql/parser/statements/script.ts';
import { type OutputLayout, printResult } from './result-printer.ts';

export type ScriptEnding = 'done' | 'outputClosed' | 'interrupted';

const BYTE_ORDER_MARK = /^\ufeff/;

const countLines = (text: string): number => text.split('\n').length - 1;

/** Blank lines in place of what came before each statement keep an error's line number true to the script. */
async function* statementsOf(script: string | Readable): AsyncGenerator<string> {
  let pending = '';
  let linesBefore = 0;

  function* take(isAtEnd: boolean): Generator<string> {
    const text = pending.replace(BYTE_ORDER_MARK, '');
    let taken = 0;
    for (const statement of splitScript(text)) {
      if (!statement.terminated && !isAtEnd) break;
      linesBefore += countLines(text.slice(taken, statement.offset));
      yield '\n'.repeat(linesBefore) + statement.text;
      linesBefore += countLines(statement.text);
      taken = statement.offset + statement.text.length + 1;
    }
    pending = text.slice(taken);
  }

  for await (const piece of typeof script === 'string' ? [script] : script.setEncoding('utf8')) {
    pending += piece;
    if (piece.includes(';')) yield* take(false);
  }
  yield* take(true);
}

/** Rejects with the first statement's error. SIGINT cancels the running statement, so that it cleans up after itself. */
export async function runScript(
  spark: SparkSession,
  script: string | Readable,
  layout: OutputLayout,
): Promise<ScriptEnding> {
  const interruption = new AbortController();
  const { signal } = interruption;
  const interrupt = (): void => {
    interruption.abort();
    spark.interruptAll();
    if (typeof script !== 'string') script.destroy();
  };

  process.once('SIGINT', interrupt);
  try {
    for await (const statement of statementsOf(script)) {
      signal.throwIfAborted();
      const { isOutputOpen } = await printResult(spark, statement, layout, signal);
      if (!isOutputOpen) return 'outputClosed';
    }
    return 'done';
  } catch (error) {
    if (signal.aborted) return 'interrupted';
    throw error;
  } finally {
    process.off('SIGINT', interrupt);
  }
}

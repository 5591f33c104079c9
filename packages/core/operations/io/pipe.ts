// Sends each partition through another program, a line a record.
import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { once } from 'node:events';
import { SparkError } from '../../../diagnostics/spark-error.ts';
import { invalidArgument } from '../../rdd/arguments.ts';
import { defineCoreOperator } from '../../task/core-operator.ts';
import { textOfRecords } from './saving.ts';

export interface PipeParams {
  readonly words: readonly string[];
  readonly env: Readonly<Record<string, string>>;
}

const WORD = /(?:[^\s'"\\]|\\.|'[^']*'|"(?:[^"\\]|\\.)*")+/gs;
const QUOTING = /\\(.)|'([^']*)'|"((?:[^"\\]|\\.)*)"/gs;
/** A carriage return that ends the text so far may be half of a line end. */
const LINE_END = /\r?\n|\r(?!$)/;
const KEPT_ERROR_TEXT = 1000;

/** Splits a command at spaces outside quotes. No shell sees it, so nothing in it is expanded. */
export function commandWords(command: string | readonly string[]): readonly string[] {
  const unquote = (_: string, escaped?: string, single?: string, double?: string): string =>
    escaped ?? single ?? (double as string).replace(/\\(["\\])/g, '$1');
  const isText = typeof command === 'string';
  const words = isText ? command.match(WORD)?.map((word) => word.replace(QUOTING, unquote)) : command;
  if (!Array.isArray(words) || words.length === 0 || (isText && command.replace(WORD, '').trim() !== '')) {
    throw invalidArgument('pipe', 'a command with its quotes closed, or an array of its words', command);
  }
  return [...words];
}

const commandFailed = (words: readonly string[], how: string): SparkError =>
  new SparkError('PIPE_FAILED', `The command ${words.join(' ')} ${how}`.trim());

/**
 * Gives the child only once it runs. Until Node reports a failed start, the child has no process id, and killing it
 * signals this process's whole group.
 */
async function start({ words, env }: PipeParams): Promise<ChildProcessWithoutNullStreams> {
  const { spawn } = await import('node:child_process');
  try {
    const child = spawn(words[0], words.slice(1), { env: { ...process.env, ...env } });
    await once(child, 'spawn');
    return child;
  } catch (error) {
    throw commandFailed(words, `could not be started: ${(error as Error).message}.`);
  }
}

export const pipe = defineCoreOperator<PipeParams>('rdd.pipe', async function* (params, { parent, task }) {
  const child = await start(params);
  // What the program has started may outlive it and hold its output open, so that is closed too.
  const stop = (cause?: Error): void => {
    child.kill('SIGKILL');
    child.stdout.destroy(cause);
    child.stderr.destroy();
    child.stdin.destroy();
  };
  child.stdout.on('error', () => {});
  const watching = setInterval(() => task.isKilled && stop(), 100);
  const ended = new Promise<string | undefined>((resolve) => {
    child.on('error', (error) => resolve(`could not be stopped: ${error.message}`));
    child.on('close', (code, signal) => resolve(code === 0 ? undefined : `ended with ${signal ?? `code ${code}`}`));
  });
  let errorText = '';
  child.stderr.setEncoding('utf8').on('data', (text: string) => {
    process.stderr.write(text);
    errorText = (errorText + text).slice(-KEPT_ERROR_TEXT);
  });

  // A program may end without reading all of its input, as `head` does. Its exit code says whether that was a fault.
  child.stdin.on('error', () => {});
  const feeding = (async () => {
    try {
      for await (const chunk of parent(0)) {
        if (await new Promise((resolve) => child.stdin.write(textOfRecords(chunk), resolve))) break;
      }
    } finally {
      child.stdin.end();
    }
  })();
  feeding.catch(stop);

  try {
    let partial = '';
    for await (const text of child.stdout.setEncoding('utf8')) {
      const lines = (partial + text).split(LINE_END);
      partial = lines.pop() as string;
      yield lines;
    }
    await feeding;
    const failure = await ended;
    if (failure !== undefined) throw commandFailed(params.words, `${failure}. ${errorText}`);
    if (partial !== '') yield [partial.replace(/\r$/, '')];
  } finally {
    clearInterval(watching);
    stop();
    await feeding.catch(() => {});
  }
});

// The JavaScript shell: Node's REPL with a session, the package's exports, and actions that need no `await`.
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { type REPLEval, type REPLServer, type ReplOptions, writer as show, start } from 'node:repl';
import { PassThrough } from 'node:stream';
import { functions, SparkSession } from '../../../sql/api/public.ts';
import { RDD, SparkContext } from '../../core/public.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import { holdProgress } from '../../ui/progress-bar.ts';
import { Redactor } from '../../ui/redactor.ts';
import { banner, contextOf } from './banner.ts';
import { HISTORY_SIZE, HistoryFile } from './history-file.ts';

const ADVICE = 'spark, sc and F are ready. Ctrl-C cancels a job, and Ctrl-D exits.';
/** The global through which a promise gets back into the REPL, to be awaited there. */
const PENDING = 'kindling.shell.pending';

/** Node's type declarations leave out the history, and make `eval` read-only. */
type Repl = REPLServer & { eval: REPLEval; history: string[] };

function defineGlobals(spark: SparkSession): void {
  Object.assign(globalThis, { spark, sc: contextOf(spark), F: functions });
}

/** Kindling's stacks and private fields would fill the screen, and tell the user nothing. */
function describe(this: REPLServer, value: unknown): string {
  if (value instanceof SparkError) return value.message;
  if (value instanceof SparkContext) return `SparkContext ${value.applicationId} on ${value.master}`;
  if (value instanceof SparkSession) return 'SparkSession';
  if (value instanceof RDD) return `RDD ${value.id} (not computed: try take(5) or collect())`;
  return show.call(this, value);
}

/** The REPL's own `await` does the waiting, since it also holds back what is typed meanwhile, and heeds Ctrl-C. */
function awaitResults(repl: Repl): void {
  const evaluate = repl.eval;
  repl.eval = (code, context, file, done) =>
    evaluate.call(repl, code, context, file, (error, result) => {
      if (error || !(result instanceof Promise)) return done(error, result);
      Object.assign(globalThis, { [Symbol.for(PENDING)]: result });
      evaluate.call(repl, `await globalThis[Symbol.for('${PENDING}')]\n`, context, file, done);
    });
}

/** The prompt is the only sign of an evaluation's end that the REPL gives after an error too. */
function onPrompt(repl: Repl, listener: () => void): void {
  const { displayPrompt } = repl;
  repl.displayPrompt = (preserveCursor) => {
    displayPrompt.call(repl, preserveCursor);
    listener();
  };
}

function cancelOnInterrupt(repl: Repl, spark: SparkSession): void {
  let isEvaluating = false;
  const setEvaluating = (value: boolean): void => {
    isEvaluating = value;
    holdProgress(!value);
  };
  setEvaluating(false);
  repl.prependListener('line', () => setEvaluating(true));
  onPrompt(repl, () => setEvaluating(false));
  repl.prependListener('SIGINT', () => {
    if (!isEvaluating) return;
    spark.interruptAll();
    contextOf(spark)?.cancelAllJobs();
  });
}

function keepHistory(repl: Repl, spark: SparkSession): void {
  const file = new HistoryFile('.kindling_shell_history', new Redactor(spark.runtime.settings.values));
  repl.history.push(...file.load());
  repl.on('line', (line) => file.add(line.replaceAll('\r', '\n')));
}

/** From a pipe, the REPL would run every line at once, without waiting for the `await` on the line before. */
function feedInTurn(repl: Repl, input: PassThrough): void {
  const reader = createInterface({ input: process.stdin });
  const lines = reader[Symbol.asyncIterator]();
  const feed = async (): Promise<void> => {
    const { done, value } = await lines.next();
    if (done) input.end();
    else input.write(`${value}\n`);
  };
  repl.displayPrompt = feed;
  repl.once('exit', () => reader.close());
  feed();
}

export async function runJavaScriptShell(spark: SparkSession): Promise<void> {
  defineGlobals(spark);
  const piped = process.stdin.isTTY ? undefined : new PassThrough();
  if (piped === undefined) process.stdout.write(await banner(spark, ADVICE));

  const repl = start({
    input: piped ?? process.stdin,
    output: process.stdout,
    prompt: piped === undefined ? 'kindling> ' : '',
    terminal: piped === undefined,
    useGlobal: true,
    ignoreUndefined: true,
    breakEvalOnSigint: true,
    writer: describe,
    historySize: HISTORY_SIZE,
  } as ReplOptions) as Repl;
  awaitResults(repl);
  if (piped === undefined) {
    keepHistory(repl, spark);
    cancelOnInterrupt(repl, spark);
  } else {
    feedInTurn(repl, piped);
  }
  await once(repl, 'exit');
}

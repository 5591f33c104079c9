// The SQL shell: it gathers lines into statements, runs them, and survives their errors and Ctrl-C.
import type { SparkSession } from '../../../sql/api/session.ts';
import { splitScript } from '../../../sql/parser/statements/script.ts';
import { holdProgress } from '../../ui/progress-bar.ts';
import { Redactor } from '../../ui/redactor.ts';
import { formatCount, formatDuration } from '../../ui/units.ts';
import { reportError } from '../report-error.ts';
import { OUTPUT_FORMATS, type OutputLayout, printResult } from '../result-printer.ts';
import { banner } from './banner.ts';
import { HistoryFile } from './history-file.ts';
import { LineEditor } from './line-editor.ts';
import { oneLine } from './one-line.ts';
import { SqlCompleter } from './sql-completer.ts';

const ADVICE = 'End a statement with a semicolon. Type .help for more.';
const PROMPT = 'sql> ';
const CONTINUATION = '  -> ';
const EXIT = /^\s*\.?(exit|quit)\s*;?\s*$/i;
const HELP = `Tab               completes keywords, functions, tables, columns, settings and paths
Up, Down          recall earlier statements
Ctrl-C            cancels the query, or drops what has been typed
Ctrl-D, exit      leave the shell
.format NAME      ${OUTPUT_FORMATS.join(', ')}
.rows COUNT       the most rows of the table and vertical formats

Try: SHOW TABLES;   DESCRIBE FUNCTION upper;   SELECT * FROM csv.\`sales.csv\` LIMIT 5;`;

class SqlShell {
  private readonly editor: LineEditor;
  private readonly completer: SqlCompleter;
  /** The lines so far of a statement that has not ended. */
  private draft = '';
  private running?: AbortController;

  constructor(
    private readonly spark: SparkSession,
    private layout: OutputLayout,
  ) {
    this.completer = new SqlCompleter(spark);
    this.editor = new LineEditor({
      historyFile: new HistoryFile('.kindling_sql_history', new Redactor(spark.runtime.settings.values)),
      complete: (before, after) => this.completer.complete(this.draft + before, after),
      interrupted: () => this.interrupt(),
    });
  }

  async run(): Promise<void> {
    try {
      for (let line = await this.read(); line !== undefined; line = await this.read()) {
        if (this.draft === '' && EXIT.test(line)) return;
        if (this.draft === '' && /^\s*\.[a-z]/i.test(line)) this.obey(line.trim());
        else if (!(await this.add(line))) return;
      }
      console.error();
    } finally {
      this.editor.close();
    }
  }

  private read(): Promise<string | undefined> {
    holdProgress(true);
    return this.editor.read(() => (this.draft === '' ? PROMPT : CONTINUATION)).finally(() => holdProgress(false));
  }

  private obey(command: string): void {
    this.editor.remember(command);
    const [name, argument = ''] = command.replace(/;$/, '').split(/\s+/);
    const format = OUTPUT_FORMATS.find((known) => known === argument);
    if (name === '.format' && format !== undefined) this.layout = { ...this.layout, format };
    else if (name === '.rows' && /^[1-9]\d{0,8}$/.test(argument))
      this.layout = { ...this.layout, maxRows: Number(argument) };
    else console.error(name === '.help' ? HELP : `'${command}' is not a command of the shell.\n\n${HELP}`);
  }

  /** Runs the statements that the line ends. Gives whether the output is still open. */
  private async add(line: string): Promise<boolean> {
    const statements = splitScript(`${this.draft}${line}\n`);
    this.draft = statements.find(({ terminated }) => !terminated)?.text ?? '';
    const ready = statements.filter(({ terminated }) => terminated).map(({ text }) => text.trim());
    for (const statement of ready) this.editor.remember(oneLine(`${statement}\n;`)?.replace(/ ;$/, ';') ?? '');

    this.running = new AbortController();
    const { signal } = this.running;
    try {
      while (ready.length > 0) if (!(await this.execute(ready.shift() as string, signal))) return false;
    } catch (error) {
      // What was pasted after a statement may rely on it, as a DROP TABLE relies on the copy before it.
      const isMoreWaiting = this.editor.dropTypedAhead() || this.draft !== '' || ready.length > 0;
      this.draft = '';
      if (signal.aborted) console.error('Cancelled.');
      else reportError(error);
      if (isMoreWaiting) console.error('What followed that statement was not run.');
    } finally {
      this.running = undefined;
    }
    return true;
  }

  private async execute(statement: string, signal: AbortSignal): Promise<boolean> {
    signal.throwIfAborted();
    this.completer.forget();
    const start = performance.now();
    const { rows, isOutputOpen } = await printResult(this.spark, statement, this.layout, signal);
    const outcome = rows === undefined ? 'Done' : `${formatCount(rows)} ${rows === 1 ? 'row' : 'rows'}`;
    console.error(`${outcome} in ${formatDuration(performance.now() - start)}\n`);
    return isOutputOpen;
  }

  private interrupt(): void {
    this.draft = '';
    this.running?.abort();
    this.spark.interruptAll();
  }
}

export async function runSqlShell(spark: SparkSession, layout: OutputLayout): Promise<void> {
  console.error(await banner(spark, ADVICE));
  await new SqlShell(spark, layout).run();
}

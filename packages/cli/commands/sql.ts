// `kindling sql`: runs the statements of a string, a file or standard input, or else starts a shell.
import { readFile } from 'node:fs/promises';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { SparkError } from '../../diagnostics/spark-error.ts';
import { integer } from '../../settings/setting-types.ts';
import { EXIT_INTERRUPTED } from '../exit-codes.ts';
import { OUTPUT_FORMATS, type OutputFormat } from '../result-printer.ts';
import { runScript } from '../sql-script.ts';
import { parsedAs } from './cluster-settings.ts';
import { type LoadPackage, type SessionFlags, withSession, withSessionFlags } from './session.ts';

interface SqlFlags extends SessionFlags {
  readonly execute?: string;
  readonly file?: string;
  readonly init?: string;
  readonly format?: OutputFormat;
  readonly maxRows: number;
}

const readScript = (file: string): Promise<string> =>
  readFile(file, 'utf8').catch((cause: Error) => {
    throw new SparkError('PATH_NOT_FOUND', `Cannot read the script ${file}: ${cause.message}`, { cause });
  });

/** Commander would keep only the last of a repeated flag, and so leave statements out. */
function once(value: string, earlier: string | undefined): string {
  if (earlier === undefined) return value;
  throw new InvalidArgumentError('Give this flag once, with semicolons between the statements.');
}

async function runSql(loadPackage: LoadPackage, flags: SqlFlags): Promise<void> {
  const { execute, file, init, maxRows, format = process.stdout.isTTY ? 'table' : 'tsv' } = flags;
  const setUp = init === undefined ? undefined : await readScript(init);
  const script = file === undefined ? execute : await readScript(file);
  const isShell = script === undefined && process.stdin.isTTY === true;
  const layout = { format, maxRows };
  // Each write is told of its own error. Without a listener, a closed pipe would also end the process.
  process.stdout.on('error', () => {});

  const defaults = { 'spark.app.name': 'kindling sql', 'spark.ui.enabled': `${isShell}` };
  await withSession(loadPackage, flags, defaults, async (spark) => {
    let ending = setUp === undefined ? 'done' : await runScript(spark, setUp, layout);
    if (ending === 'done' && isShell) await (await import('../shell/sql-shell.ts')).runSqlShell(spark, layout);
    else if (ending === 'done') ending = await runScript(spark, script ?? process.stdin, layout);
    if (ending === 'interrupted') process.exitCode = EXIT_INTERRUPTED;
  });
}

export function registerSql(program: Command, loadPackage: LoadPackage): void {
  const formats = new Option('--format <format>', 'of the results (default: table on a terminal, otherwise tsv)');
  const command = program
    .command('sql')
    .summary('run SQL, in a shell or from a script')
    .description('Starts a SQL shell, or runs a script and stops at the first statement that fails.')
    .addOption(
      new Option('-e, --execute <sql>', 'statements, separated by semicolons').argParser(once).conflicts('file'),
    )
    .option('-f, --file <path>', 'a file of statements (without -e or -f: standard input)', once)
    .option('-i, --init <path>', 'a file of statements to run first', once)
    .addOption(formats.choices(OUTPUT_FORMATS))
    .option('--max-rows <count>', 'the most rows of the table and vertical formats', parsedAs(integer(1)), 1000);
  withSessionFlags(command)
    .addHelpText(
      'after',
      "\nExample:\n  kindling sql -e 'SELECT country, sum(amount) FROM csv.`sales.csv` GROUP BY ALL'",
    )
    .action((flags) => runSql(loadPackage, flags));
}

// `kindling sql`: runs the statements of a string, a file or standard input.
import { readFile } from 'node:fs/promises';
import { text as readText } from 'node:stream/consumers';
import { type Command, Option } from 'commander';
import { SparkError } from '../../diagnostics/spark-error.ts';
import { OUTPUT_FORMATS, type OutputFormat, printResult } from '../result-printer.ts';
import { type SettingFlags, settingsFrom, withSettingFlags } from './cluster-settings.ts';

interface SqlOptions extends SettingFlags {
  readonly execute?: string;
  readonly file?: string;
  readonly format?: OutputFormat;
  readonly master?: string;
  readonly database?: string;
}

async function scriptOf({ execute, file }: SqlOptions, command: Command): Promise<string> {
  if (execute !== undefined) return execute;
  if (file === undefined)
    return process.stdin.isTTY
      ? command.error('Give SQL with -e or -f, or on standard input.')
      : readText(process.stdin);
  return readFile(file, 'utf8').catch((cause: Error) => {
    throw new SparkError('PATH_NOT_FOUND', `Cannot read the script ${file}: ${cause.message}`, { cause });
  });
}

async function runSql(options: SqlOptions, command: Command): Promise<void> {
  const [script, { SparkSession }, { splitScript }] = await Promise.all([
    scriptOf(options, command),
    import('../../../index.ts'),
    import('../../../sql/parser/script.ts'),
  ]);
  // Each write is told of its own error. Without a listener, a closed pipe would also end the process.
  process.stdout.on('error', () => {});
  const builder = SparkSession.builder().config(settingsFrom(options));
  const spark = (options.master === undefined ? builder : builder.master(options.master)).getOrCreate();
  try {
    if (options.database !== undefined) await spark.catalog.setCurrentDatabase(options.database);
    const format = options.format ?? (process.stdout.isTTY ? 'table' : 'tsv');
    let linesBefore = 0;
    let counted = 0;
    for (const { text, offset } of splitScript(script)) {
      // Blank lines in place of what came before keep an error's line number true to the script.
      linesBefore += script.slice(counted, offset).split('\n').length - 1;
      counted = offset;
      if (!(await printResult(await spark.sql('\n'.repeat(linesBefore) + text), format))) return;
    }
  } finally {
    await spark.stop();
  }
}

export function registerSql(program: Command): void {
  withSettingFlags(program.command('sql'))
    .description('run SQL statements, separated by semicolons, and stop at the first that fails')
    .addOption(new Option('-e, --execute <sql>', 'the statements').conflicts('file'))
    .option('-f, --file <path>', 'a file of statements (without -e or -f: standard input)')
    .addOption(
      new Option('--format <format>', 'of the results (default: table on a terminal, otherwise tsv)').choices(
        OUTPUT_FORMATS,
      ),
    )
    .option('--master <url>', 'where to run (default: local[*])')
    .option('--database <name>', 'the database to start in')
    .addHelpText(
      'after',
      "\nExample:\n  kindling sql -e 'SELECT country, sum(amount) FROM csv.`sales.csv` GROUP BY ALL'",
    )
    .action(runSql);
}

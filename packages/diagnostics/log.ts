// Messages for the user that are not results. They go to stderr, or to the program's own logger.
import { hideSecrets } from './secrets.ts';
import { SparkError } from './spark-error.ts';

const LEVELS = ['ALL', 'TRACE', 'DEBUG', 'INFO', 'WARN', 'ERROR', 'FATAL', 'OFF'] as const;
export type LogLevel = (typeof LEVELS)[number];

let threshold = LEVELS.indexOf('WARN');

export function setLogLevel(level: string): void {
  const index = LEVELS.indexOf(level.toUpperCase() as LogLevel);
  if (index < 0) throw new SparkError('INVALID_LOG_LEVEL', `'${level}' is not a log level. Use ${LEVELS.join(', ')}.`);
  threshold = index;
}

/** One message, with its secrets hidden. */
export interface LogRecord {
  readonly level: 'debug' | 'info' | 'warn' | 'error';
  readonly message: string;
  readonly time: Date;
}

export type Logger = (record: LogRecord) => void;

const toStderr: Logger = ({ level, message }) =>
  void process.stderr.write(`${level.toUpperCase()} kindling: ${message}\n`);

let logger = toStderr;

/**
 * Gives this process's logs and warnings to a function, in place of stderr. `null` undoes that.
 *
 * @example
 * setLogger(({ level, message }) => pino[level](message));
 */
export function setLogger(given: Logger | null): void {
  if (given !== null && typeof given !== 'function')
    throw new SparkError('INVALID_PARAMETER_VALUE', 'setLogger takes a function of one record, or null.');
  logger = given ?? toStderr;
}

/** Logs a record, which may come from another thread. */
export function deliverLog(given: LogRecord): void {
  if (LEVELS.indexOf(given.level.toUpperCase() as LogLevel) < threshold) return;
  const record = { ...given, message: hideSecrets(given.message) };
  // A fault of the logger must not break the scheduler, nor lose the message.
  const failed = (error: unknown): void =>
    toStderr({ ...record, message: `${record.message} (The logger failed: ${hideSecrets(String(error))})` });
  try {
    Promise.resolve(logger(record)).catch(failed);
  } catch (error) {
    failed(error);
  }
}

const writer =
  (level: LogRecord['level']) =>
  (message: string): void =>
    deliverLog({ level, message, time: new Date() });

export const log = { debug: writer('debug'), info: writer('info'), warn: writer('warn'), error: writer('error') };

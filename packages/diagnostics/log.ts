// Messages for the user that are not results. They go to stderr.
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

const writer =
  (level: LogLevel) =>
  (message: string): void => {
    if (LEVELS.indexOf(level) >= threshold) process.stderr.write(`${level} kindling: ${hideSecrets(message)}\n`);
  };

export const log = { debug: writer('DEBUG'), info: writer('INFO'), warn: writer('WARN'), error: writer('ERROR') };

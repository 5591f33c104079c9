// Cuts one CSV record that is given as text, for `from_csv` and `schema_of_csv`.
import { createRequire } from 'node:module';
import type { CsvOptions } from './csv-options.ts';
import { defaultDialect, isScannable } from './dialect.ts';
import { generalParserOptions, type ParsedCell } from './general-parser.ts';
import { RecordScanner } from './record-scanner.ts';

/** A cell is null if it has nothing in it, not even quotes. */
export function lineSplitter(options: CsvOptions): (line: string) => (string | null)[] {
  const dialect = defaultDialect(options);
  if (!isScannable(dialect)) {
    // An evaluator cannot wait for an import, and few ever need this one.
    const { parse } = createRequire(import.meta.url)('csv-parse/sync') as typeof import('csv-parse/sync');
    const parserOptions = { ...generalParserOptions(dialect), to: 1, skip_records_with_error: true };
    return (line) => ((parse(line, parserOptions)[0] ?? []) as unknown as ParsedCell[]).map(({ text }) => text);
  }
  const scanner = new RecordScanner(dialect);
  return (line) => {
    const bytes = Buffer.from(line);
    scanner.use(bytes, bytes.length, true).scan(0);
    return Array.from({ length: scanner.record.count }, (_, index) => scanner.record.text(index));
  };
}

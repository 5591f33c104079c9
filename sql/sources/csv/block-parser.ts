// Finds the cells of a CSV file with csv-parse, for dialects that the byte scanner cannot read.
import { Parser } from 'csv-parse';
import { unreadableFile } from '../../../packages/storage/file-errors.ts';
import { CsvRecord } from '../../functions/csv/csv-record.ts';
import { NO_BYTE } from '../../functions/csv/dialect.ts';
import { generalParserOptions, type ParsedCell } from '../../functions/csv/general-parser.ts';
import { contentSource, requireUtf8, wholeCharacters } from '../records/content.ts';
import { type CsvReading, isSkipped } from './block-scanner.ts';
import { CellBlock } from './cell-block.ts';

interface ParsedRecord {
  readonly cells: readonly ParsedCell[];
  readonly text: string;
  readonly offset: number;
}

const CHUNK_BYTES = 256 * 1024;

/** It only marks cells that were quoted, so any byte serves. */
const QUOTE = 0x22;

async function* parsedRecords({ input, plan, table }: CsvReading): AsyncGenerator<ParsedRecord[]> {
  const { dataStart, dialect, encoding } = plan;
  const records: ParsedRecord[] = [];
  let offset = dataStart;
  const parser = new Parser({
    ...generalParserOptions(dialect),
    raw: true,
    max_record_size: table.maxRecordBytes,
    on_record(parsed, { bytes }) {
      const { record, raw } = parsed as unknown as { record: ParsedCell[]; raw: string };
      records.push({ cells: record, text: raw, offset });
      offset = dataStart + bytes;
      return null;
    },
  });
  // Failures are taken from the callbacks below.
  parser.on('error', () => {});

  const source = contentSource(input, encoding.charset, dataStart);
  // The start of a character that the last chunk cut.
  let unchecked = Buffer.alloc(0);
  try {
    for (let isLast = false, checked = dataStart; !isLast; ) {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      const count = await source.fill(chunk);
      isLast = count < chunk.length;
      const bytes = Buffer.concat([unchecked, chunk.subarray(0, count)]);
      const text = wholeCharacters({ bytes, isWhole: isLast });
      await requireUtf8(text, checked, input);
      [unchecked, checked] = [bytes.subarray(text.length), checked + text.length];

      const failure = await new Promise<Error | null | undefined>((resolve) =>
        isLast ? parser.end(chunk.subarray(0, count), resolve as () => void) : parser.write(chunk, resolve),
      );
      if (failure) throw unreadableFile(input.path, `${failure.message}.`, failure);
      yield records.splice(0);
    }
  } finally {
    parser.destroy();
    await source.close();
  }
}

/** Reads the whole file. */
export async function* parseBlocks(reading: CsvReading): AsyncGenerator<CellBlock> {
  const { plan } = reading;
  const block = new CellBlock(plan.width, QUOTE);
  const record = new CsvRecord(QUOTE);
  try {
    for await (const records of parsedRecords(reading)) {
      for (const { cells, text, offset } of records) {
        record.clear();
        for (const cell of cells) {
          const content = Buffer.from(cell.text ?? '');
          record.add(content, 0, content.length, cell.isQuoted, NO_BYTE);
        }
        if (isSkipped(record, plan)) continue;
        const bytes = Buffer.from(text);
        const textStart = block.store(bytes, bytes.length);
        block.addCopy(record, textStart, textStart + bytes.length, offset);
        if (block.size < block.capacity) continue;
        yield block;
        block.clear();
      }
    }
    if (block.size > 0) yield block;
  } finally {
    block.release();
  }
}

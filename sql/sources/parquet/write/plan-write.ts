// Settles how files will be written, from the options and the settings.
import type { SettingValues } from '../../../../packages/settings/setting.ts';
import type { Field } from '../../../columnar/data-type.ts';
import type { WritePlan } from '../../file-format.ts';
import type { SourceOptions } from '../../source-options.ts';
import { Codec } from '../metadata/codes.ts';
import { COMPRESSION_CODEC, codecName, OUTPUT_TIMESTAMP_TYPE } from '../settings.ts';
import type { WriteParams } from './file-writer.ts';
import { writtenSchema } from './written-schema.ts';

const DEFAULT_ROW_GROUP_BYTES = 128 * 2 ** 20;
const DEFAULT_PAGE_BYTES = 2 ** 20;

/** With the infix that Spark gives the names of such files. */
const CODECS = {
  none: [Codec.UNCOMPRESSED, ''],
  uncompressed: [Codec.UNCOMPRESSED, ''],
  snappy: [Codec.SNAPPY, '.snappy'],
  gzip: [Codec.GZIP, '.gz'],
  brotli: [Codec.BROTLI, '.br'],
  lz4: [Codec.LZ4, '.lz4hadoop'],
  lz4_raw: [Codec.LZ4_RAW, '.lz4raw'],
  zstd: [Codec.ZSTD, '.zstd'],
} as const;

export function planWrite(
  fields: readonly Field[],
  options: SourceOptions,
  settings: SettingValues,
): WritePlan<WriteParams> {
  const timestamps = OUTPUT_TIMESTAMP_TYPE.get(settings);
  // Refuses a type that cannot be stored, before any task starts.
  writtenSchema(fields, timestamps);
  const chosen = options.parsed('compression', codecName) ?? options.parsed('parquet.compression', codecName);
  const [codec, infix] = CODECS[chosen ?? COMPRESSION_CODEC.get(settings)];
  return {
    extension: `${infix}.parquet`,
    params: {
      fields,
      timestamps,
      codec,
      rowGroupBytes: options.integer('parquet.block.size', 1) ?? DEFAULT_ROW_GROUP_BYTES,
      pageBytes: options.integer('parquet.page.size', 1) ?? DEFAULT_PAGE_BYTES,
      usesDictionaries: options.flag('parquet.enable.dictionary') ?? true,
    },
  };
}

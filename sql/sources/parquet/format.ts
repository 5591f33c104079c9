// The Parquet format.
import type { FileFormat } from '../file-format.ts';
import { loadCodec } from './codecs.ts';
import type { RowGroupSlice, ScanParams } from './read/column-plan.ts';
import { readRowGroup } from './read/read-row-group.ts';
import type { WriteParams } from './write/file-writer.ts';
import { planWrite } from './write/plan-write.ts';

export const format: FileFormat<ScanParams, RowGroupSlice, WriteParams> = {
  options: {
    supported: [
      ...['mergeSchema', 'datetimeRebaseMode', 'int96RebaseMode'],
      ...['compression', 'parquet.compression', 'parquet.block.size', 'parquet.page.size', 'parquet.enable.dictionary'],
    ],
    unsupported: {
      'parquet.writer.version': 'v1',
      'parquet.bloom.filter.enabled': 'false',
      'parquet.encryption.footer.key': null,
      'parquet.encryption.column.keys': null,
    },
  },

  // Executors never plan, and most never write.
  open: async (request) => (await import('./scan/open-table.ts')).openTable(request),

  read: (params, split, input, task) => readRowGroup(params, split.detail as RowGroupSlice, input, task),

  planWrite,

  async createWriter(params, output, task) {
    const { ParquetWriter } = await import('./write/file-writer.ts');
    await loadCodec(params.codec);
    return new ParquetWriter(params, output, task);
  },
};

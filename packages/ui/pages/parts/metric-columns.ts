// The columns of data moved, which stages, tasks and executors share.
import type { TaskMetrics } from '../../../core/messages.ts';
import { bytesColumn, type Column } from './table.ts';

export function metricColumns<Row>(metricsOf: (row: Row) => TaskMetrics): Column<Row>[] {
  return [
    bytesColumn('Input', (row) => metricsOf(row).inputBytes),
    bytesColumn('Output', (row) => metricsOf(row).outputBytes),
    bytesColumn('Shuffle read', (row) => metricsOf(row).shuffleReadBytes),
    bytesColumn('Shuffle write', (row) => metricsOf(row).shuffleWriteBytes),
    bytesColumn('Spilled', (row) => metricsOf(row).diskBytesSpilled),
  ];
}

// The list of cached RDDs and tables, and the page of one.
import { bytesIn, type CachedBlock, type CachedRdd, cachedPartitions } from '../status/storage-records.ts';
import { formatBytes, formatCount } from '../units.ts';
import { html, type Markup } from './parts/html.ts';
import type { Page, PageContext } from './parts/layout.ts';
import { rddLink } from './parts/links.ts';
import { bytesColumn, table } from './parts/table.ts';
import { figures, heading, meter, section, shortened } from './parts/widgets.ts';

function cachedShare(rdd: CachedRdd): Markup {
  const cached = cachedPartitions(rdd);
  const label = `${formatCount(cached)}/${formatCount(rdd.partitions)}`;
  return meter(cached, rdd.partitions, label, cached < rdd.partitions ? 'slow' : 'good');
}

const spaceFigures = (blocks: readonly CachedBlock[]): Record<string, string> => ({
  'In memory': formatBytes(bytesIn('memory', blocks)),
  'On disk': formatBytes(bytesIn('disk', blocks)),
});

export function storagePage({ snapshot: { cached }, base, query }: PageContext): Page {
  const list = table<CachedRdd>(
    cached,
    [
      { title: 'RDD', value: (rdd) => rdd.id },
      {
        title: 'Name',
        style: 'wide',
        value: (rdd) => rdd.name,
        show: (rdd) => html`<a href="${rddLink(base, rdd.id)}">${shortened(rdd.name) || 'RDD'}</a>`,
      },
      { title: 'Level', value: (rdd) => rdd.storageLevel },
      { title: 'Partitions cached', value: cachedPartitions, show: cachedShare },
      bytesColumn('In memory', (rdd) => bytesIn('memory', rdd.blocks)),
      bytesColumn('On disk', (rdd) => bytesIn('disk', rdd.blocks)),
    ],
    { id: 'cached', query, ifEmpty: 'Nothing is cached. After cache() or persist(), the next action stores the data.' },
  );
  const totals = figures(spaceFigures(cached.flatMap((rdd) => rdd.blocks)));
  return {
    tab: 'Storage',
    title: 'Storage',
    body: [heading('Storage'), totals, section('Cached RDDs and tables', list)],
  };
}

export function rddPage(rdd: CachedRdd, { query }: PageContext): Page {
  const list = table<CachedBlock>(
    rdd.blocks.toSorted((a, b) => a.partition - b.partition),
    [
      { title: 'Partition', value: (block) => block.partition },
      { title: 'Executor', value: (block) => block.executorId },
      { title: 'Place', value: (block) => block.place },
      bytesColumn('Size', (block) => block.bytes),
    ],
    { id: 'blocks', query, ifEmpty: 'No partition is cached.' },
  );
  const body = [
    heading(html`RDD ${rdd.id} <small>${shortened(rdd.name, 100)}</small>`),
    figures({ Level: rdd.storageLevel, 'Partitions cached': cachedShare(rdd), ...spaceFigures(rdd.blocks) }),
    section('Blocks', list),
  ];
  return { tab: 'Storage', title: `RDD ${rdd.id}`, body };
}

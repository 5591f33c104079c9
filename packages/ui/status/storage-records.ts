// Which partitions of which RDDs are cached, and where.
import type { RddSummary } from '../../core/events/listener-bus.ts';
import type { ApplicationEvent } from '../events.ts';

export interface CachedBlock {
  readonly partition: number;
  readonly executorId: string;
  readonly place: 'memory' | 'disk';
  readonly bytes: number;
}

export interface CachedRdd {
  readonly id: number;
  readonly name: string;
  readonly storageLevel: string;
  readonly partitions: number;
  readonly blocks: readonly CachedBlock[];
}

export const bytesIn = (place: CachedBlock['place'], blocks: readonly CachedBlock[]): number =>
  blocks.reduce((sum, block) => sum + (block.place === place ? block.bytes : 0), 0);

/** A replicated partition counts once. */
export const cachedPartitions = ({ blocks }: CachedRdd): number => new Set(blocks.map((b) => b.partition)).size;

export class StorageRecords {
  private readonly byId = new Map<number, { summary: RddSummary; blocks: Map<string, CachedBlock> }>();

  /** Of the running jobs. They say more of an RDD without a name than its label does. */
  private readonly descriptions = new Map<number, string | undefined>();

  all(): CachedRdd[] {
    return Array.from(this.byId.values(), ({ summary: { rddId, name, label, partitions, storageLevel }, blocks }) => ({
      id: rddId,
      name: name ?? label,
      storageLevel: storageLevel ?? 'NONE',
      partitions,
      blocks: [...blocks.values()],
    })).filter(({ blocks }) => blocks.length > 0);
  }

  record(event: ApplicationEvent): void {
    switch (event.type) {
      case 'jobStart':
        this.descriptions.set(event.jobId, event.description);
        break;
      case 'jobEnd':
        this.descriptions.delete(event.jobId);
        break;
      case 'stageSubmitted':
        for (const summary of event.rdds) if (summary.storageLevel !== undefined) this.note(summary, event.jobIds[0]);
        break;
      case 'blockUpdated': {
        const { rddId, partition, executorId, place, bytes } = event;
        const [blocks, key] = [this.byId.get(rddId)?.blocks, `${partition}@${executorId}`];
        if (place === undefined) blocks?.delete(key);
        else blocks?.set(key, { partition, executorId, place, bytes });
        break;
      }
      case 'rddUnpersisted':
        this.byId.delete(event.rddId);
        break;
      case 'executorRemoved':
        for (const { blocks } of this.byId.values()) {
          for (const [key, { executorId }] of blocks) if (executorId === event.executorId) blocks.delete(key);
        }
    }
  }

  private note(given: RddSummary, jobId: number): void {
    const [known, description] = [this.byId.get(given.rddId), this.descriptions.get(jobId)];
    const name = given.name ?? known?.summary.name ?? (description && `${given.label} (${description})`);
    this.byId.set(given.rddId, { summary: { ...given, name }, blocks: known?.blocks ?? new Map() });
  }
}

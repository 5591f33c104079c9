// Cuts lineage: an RDD's records are stored once, and it forgets how they were made.
import { SparkError } from '../../../diagnostics/spark-error.ts';
import type { SettingValues } from '../../../settings/setting.ts';
import { mapConcurrently } from '../../../storage/concurrently.ts';
import { fileVanished } from '../../../storage/file-errors.ts';
import { fileSystemOf } from '../../../storage/file-systems.ts';
import { joinPath } from '../../../storage/paths.ts';
import { ancestorsFirst, inputsOf, type LineageNode, type RecipeScope } from '../../lineage/lineage-node.ts';
import { defineCoreOperator } from '../../task/core-operator.ts';
import { partitionStarts } from '../numbering.ts';
import { defineObjectFiles } from './reading.ts';
import { partName, save } from './saving.ts';

export interface Checkpoint {
  /** The folder that gets its files. A local checkpoint has none, and lives in the executors' caches. */
  readonly directory?: string;
  /** Set once it is complete. */
  done?: { readonly path?: string };
  writing?: Promise<void>;
}

const lostBlock = defineCoreOperator<{ rddId: number }>('rdd.lostCheckpoint', ({ rddId }, { partition }) => {
  throw new SparkError(
    'CHECKPOINT_RDD_BLOCK_ID_NOT_FOUND',
    `Partition ${partition} of RDD ${rddId} is gone, through unpersist or a lost executor, and its local checkpoint ` +
      'has cut the lineage that could compute it. Use checkpoint(), which writes files.',
  );
});

export class Checkpoints {
  directory?: string;
  private readonly marked = new WeakMap<LineageNode, Checkpoint>();
  /** Spares applications that take no checkpoints a walk of their lineage after each action. */
  private unwritten = 0;

  constructor(
    private readonly settings: SettingValues,
    private readonly isCached: (node: LineageNode) => boolean,
  ) {}

  of(node: LineageNode): Checkpoint | undefined {
    return this.marked.get(node);
  }

  mark(node: LineageNode, directory: string | undefined): void {
    if (this.marked.has(node)) return;
    this.marked.set(node, { directory });
    this.unwritten++;
  }

  /** Completes the checkpoints among the ancestors of an RDD that an action has just computed. */
  async writeBehind(root: LineageNode, scope: RecipeScope): Promise<void> {
    for (const node of this.unwritten === 0 ? [] : ancestorsFirst(root, inputsOf)) {
      const checkpoint = this.marked.get(node);
      if (checkpoint === undefined || checkpoint.done !== undefined) continue;
      checkpoint.writing ??= this.write(node, checkpoint, scope).finally(() => {
        checkpoint.writing = undefined;
      });
      await checkpoint.writing;
    }
  }

  private async write(node: LineageNode, checkpoint: Checkpoint, scope: RecipeScope): Promise<void> {
    await scope.resolve(node);
    const { partitions, partitioner } = node.definition;
    const path = checkpoint.directory && joinPath(checkpoint.directory, `rdd-${node.id}`);
    if (path === undefined) {
      if (!this.isCached(node)) await partitionStarts(node, scope);
      node.define({ operator: lostBlock.name, params: { rddId: node.id }, partitions, parents: [], partitioner });
    } else {
      await save(node, path, { kind: 'objects', codec: null }, this.settings, scope);
      const fileSystem = await fileSystemOf(path, this.settings);
      const parts = Array.from({ length: partitions }, (_, partition) => joinPath(path, partName(partition)));
      const files = await mapConcurrently(
        parts,
        async (part) => (await fileSystem.status(part)) ?? Promise.reject(fileVanished(part)),
      );
      node.define({ ...(await defineObjectFiles(files, this.settings)), partitioner });
    }
    node.label += path === undefined ? ' (local checkpoint)' : ' (checkpoint)';
    checkpoint.done = { path };
    this.unwritten--;
  }
}

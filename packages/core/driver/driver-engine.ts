// The engine interface, on top of lineage nodes and the driver's actions.
import type { ByteShuffle, Engine, RunJobOptions, ShuffleSlice } from '../engine.ts';
import { LineageNode, Shuffle } from '../lineage/lineage-node.ts';
import { samePartitionCount, wrap } from '../operations/narrow.ts';
import type { RDD } from '../rdd/rdd.ts';
import { readShuffle } from '../shuffle/shuffle-reader.ts';
import { storageLevelOf } from '../storage-level.ts';
import type { Driver } from './driver.ts';

type RddOf = <T>(node: LineageNode) => RDD<T>;

function byteShuffle(driver: Driver, rddOf: RddOf, blocks: LineageNode, partitions: number): ByteShuffle {
  const shuffle = new Shuffle(blocks, partitions);
  const { mapOutputs } = driver.scheduler;
  return {
    materialize: (options) =>
      driver.perform('shuffle', options, async (action) => {
        await action.resolve(blocks);
        if (!mapOutputs.isComplete(shuffle)) await action.run({ kind: 'shuffle', shuffle });
        return mapOutputs.outputsOf(shuffle).statistics();
      }),
    read(slices: readonly (readonly ShuffleSlice[])[]) {
      const split = (partition: number): unknown => slices[partition];
      const define = () => ({ operator: readShuffle.name, partitions: slices.length, parents: [], shuffle, split });
      return rddOf(new LineageNode('ShuffledRDD', { inputs: [blocks], wide: true, define }));
    },
    release: () => mapOutputs.release(shuffle.id),
  };
}

export function engineOf(driver: Driver, rddOf: RddOf): Engine {
  return {
    settings: driver.settings,
    isLocal: driver.isLocal,
    get parallelism() {
      return driver.parallelism;
    },

    source({ name }, params, splits, { label = name, preferredHosts } = {}) {
      const split = (partition: number): unknown => splits[partition];
      return rddOf(
        new LineageNode(label, {
          operator: name,
          params,
          hasPlainParams: true,
          partitions: splits.length,
          parents: [],
          split,
          preferredHosts,
        }),
      );
    },

    derive({ name }, params, parents, { label = name } = {}) {
      const inputs = parents.map(({ lineage }) => lineage);
      const define = () => ({
        operator: name,
        params,
        hasPlainParams: true,
        partitions: samePartitionCount(label, inputs),
        parents: inputs.map((node) => ({ node })),
      });
      return rddOf(new LineageNode(label, { inputs, define }));
    },

    deferred(build, label, owner) {
      const node = new LineageNode(label, {
        inputs: [],
        async define(scope) {
          const { lineage } = await build(scope.signal);
          await scope.resolve(lineage);
          return wrap(lineage);
        },
      });
      node.owner = owner;
      return rddOf(node);
    },

    cancelActions(owner, error) {
      for (const action of driver.actions) if (action.reads(owner)) action.fail(error);
    },

    shuffle: ({ lineage }, partitions) => byteShuffle(driver, rddOf, lineage, partitions),

    persistBytes({ lineage }, name) {
      const level = storageLevelOf(name);
      const node = new LineageNode('Cached', { inputs: [lineage], define: () => wrap(lineage) });
      if (level.useMemory || level.useDisk) driver.scheduler.blocks.persist(node, level, 'bytes');
      return rddOf(node);
    },

    runJob: <T>({ lineage }: RDD<T>, options?: RunJobOptions) =>
      driver.perform(
        lineage.label,
        options,
        (action) => action.gather('plain', lineage, options?.partitions) as Promise<T[][]>,
      ),

    streamJob: ({ lineage }, ahead, options) => driver.stream(lineage.label, options, 'plain', lineage, ahead),

    broadcast: (value) => driver.broadcasts.plain(value),
  };
}

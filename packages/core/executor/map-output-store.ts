// The map outputs that an executor holds.
import { existsSync } from 'node:fs';
import { log } from '../../diagnostics/log.ts';
import { writeScratchFile } from '../memory/block-frames.ts';
import type { MemoryLedger } from '../memory/memory-ledger.ts';
import { type MapOutput, mapOutputPath, shuffleDirectory } from '../shuffle/map-output.ts';
import { removeScratch } from './scratch.ts';

const NO_OUTPUTS: ReadonlyMap<number, MapOutput> = new Map();

const memoryOf = ({ memory }: MapOutput): number => memory.reduce((sum, segment) => sum + segment.length, 0);

export class MapOutputStore {
  /** By shuffle, oldest first, and then by map id. */
  private readonly shuffles = new Map<number, Map<number, MapOutput>>();

  constructor(
    private readonly ledger: MemoryLedger,
    private readonly scratchDirectory: string,
    private readonly sharedMemoryFreed: (bytes: number) => void,
  ) {}

  outputsOf(shuffleId: number): ReadonlyMap<number, MapOutput> {
    return this.shuffles.get(shuffleId) ?? NO_OUTPUTS;
  }

  add(shuffleId: number, mapId: number, output: MapOutput): void {
    this.shuffles.set(shuffleId, (this.shuffles.get(shuffleId) ?? new Map()).set(mapId, output));
    this.ledger.addShuffle(memoryOf(output));
  }

  /** Moves the oldest outputs to files until `bytes` are free. That loses no work, so it comes before evicting. */
  makeRoom(bytes: number): void {
    for (const [shuffleId, outputs] of this.shuffles) {
      for (const [mapId, output] of outputs) {
        if (this.ledger.free >= bytes) return;
        if (output.memory.length === 0) continue;
        const path = mapOutputPath(this.scratchDirectory, shuffleId, mapId, 'moved');
        try {
          writeScratchFile(path, output.memory);
        } catch (error) {
          log.warn(`Shuffle output stays in memory, as it cannot be written to ${path}: ${(error as Error).message}`);
          return;
        }
        outputs.set(mapId, { memory: [], files: [path, ...output.files] });
        this.release(memoryOf(output));
      }
    }
  }

  remove(shuffleId: number): void {
    const outputs = [...this.outputsOf(shuffleId).values()];
    const directory = shuffleDirectory(this.scratchDirectory, shuffleId);
    this.shuffles.delete(shuffleId);
    // Failed tasks may have left files too.
    if (existsSync(directory)) removeScratch(directory);
    this.release(outputs.reduce((sum, output) => sum + memoryOf(output), 0));
  }

  clear(): void {
    this.shuffles.clear();
  }

  private release(bytes: number): void {
    this.ledger.addShuffle(-bytes);
    this.sharedMemoryFreed(bytes);
  }
}

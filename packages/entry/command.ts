// The entry point of the kindling command.
import { runCommand } from '../cli/main.ts';
import { offerSpareThread, type SpareThread } from '../core/executor/start-worker.ts';

export function main(spare?: SpareThread): Promise<void> {
  offerSpareThread(spare);
  return runCommand(() => import('./index.ts'));
}

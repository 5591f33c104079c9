// Removes the scratch folders of applications that are never stopped, when the process exits or a signal ends it.
import { existsSync } from 'node:fs';
import { BroadcastChannel } from 'node:worker_threads';
import { removeScratch, SCRATCH_CHANNEL } from './scratch.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Tasks go on writing while their folder is removed. */
const MAX_PASSES = 10;

const folders = new Set<string>();
let announcements: BroadcastChannel | undefined;

function removeAll(): void {
  for (const folder of folders) {
    for (let pass = 0; pass < MAX_PASSES && existsSync(folder); pass++) removeScratch(folder);
  }
}

function onSignal(signal: NodeJS.Signals): void {
  // Other listeners must find things as they would without this one: some end the process only if they are alone.
  process.off(signal, onSignal);
  if (process.listenerCount(signal) > 0) return void setImmediate(listen).unref();
  removeAll();
  process.kill(process.pid, signal);
}

/** With a listener, a signal has to wait for the event loop. So there is none until there is something to remove. */
function listen(): void {
  for (const signal of folders.size > 0 ? SIGNALS : []) {
    if (!process.listeners(signal).includes(onSignal)) process.prependListener(signal, onSignal);
  }
}

/** Gives the function to call once the application has removed the folder itself. */
export function removeWhenProcessEnds(folder: string): () => void {
  if (folders.size === 0) {
    process.on('exit', removeAll);
    announcements = new BroadcastChannel(SCRATCH_CHANNEL);
    announcements.onmessage = listen;
    announcements.unref();
  }
  folders.add(folder);
  return () => {
    if (!folders.delete(folder) || folders.size > 0) return;
    process.off('exit', removeAll);
    for (const signal of SIGNALS) process.off(signal, onSignal);
    announcements?.close();
  };
}

// `kindling shell`: starts a JavaScript shell with a session.
import type { Command } from 'commander';
import { type LoadPackage, type SessionFlags, withSession, withSessionFlags } from './session.ts';

async function runShell(loadPackage: LoadPackage, flags: SessionFlags): Promise<void> {
  const { runJavaScriptShell } = await import('../shell/javascript-shell.ts');
  Object.assign(globalThis, await loadPackage());
  await withSession(loadPackage, flags, { 'spark.app.name': 'kindling shell' }, runJavaScriptShell);
}

export function registerShell(program: Command, loadPackage: LoadPackage): void {
  const command = program.command('shell').description('start a JavaScript shell with spark, sc and F');
  withSessionFlags(command).action((flags) => runShell(loadPackage, flags));
}

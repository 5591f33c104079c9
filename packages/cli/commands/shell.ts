// `kindling shell`: starts a JavaScript shell with a session.
import type { Command } from 'commander';
import { type SessionFlags, withSession, withSessionFlags } from './session.ts';

async function runShell(flags: SessionFlags): Promise<void> {
  const { runJavaScriptShell } = await import('../shell/javascript-shell.ts');
  await withSession(flags, { 'spark.app.name': 'kindling shell' }, runJavaScriptShell);
}

export function registerShell(program: Command): void {
  const command = program.command('shell').description('start a JavaScript shell with spark, sc and F');
  withSessionFlags(command).action(runShell);
}

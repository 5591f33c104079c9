// The kindling command.

import { Command, CommanderError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { registerHistory } from './commands/history.ts';
import { registerMaster } from './commands/master.ts';
import type { LoadPackage } from './commands/session.ts';
import { registerShell } from './commands/shell.ts';
import { registerSql } from './commands/sql.ts';
import { registerSubmit } from './commands/submit.ts';
import { registerWorker } from './commands/worker.ts';
import { EXIT_BAD_USAGE, EXIT_FAILED } from './exit-codes.ts';
import { reportError } from './report-error.ts';

const program = new Command('kindling')
  .description(manifest.description)
  .version(manifest.version)
  .enablePositionalOptions()
  .showHelpAfterError('(see --help)')
  .exitOverride();

export async function runCommand(loadPackage: LoadPackage): Promise<void> {
  for (const register of [registerSql, registerShell, registerSubmit, registerMaster, registerWorker, registerHistory])
    register(program, loadPackage);
  try {
    await program.parseAsync();
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : EXIT_BAD_USAGE;
    } else {
      reportError(error);
      process.exitCode = EXIT_FAILED;
    }
  }
}

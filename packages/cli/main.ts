#!/usr/bin/env node
// The kindling command.
import { Command } from 'commander';
import { SparkError } from '../diagnostics/spark-error.ts';
import { registerMaster } from './commands/master.ts';
import { registerSql } from './commands/sql.ts';
import { registerSubmit } from './commands/submit.ts';
import { registerWorker } from './commands/worker.ts';

const program = new Command('kindling')
  .description("Apache Spark's model, native to Node.js")
  .enablePositionalOptions()
  .showHelpAfterError('(see --help)');

for (const register of [registerSql, registerSubmit, registerMaster, registerWorker]) register(program);

try {
  await program.parseAsync();
} catch (error) {
  // A SparkError is a message for the user. Anything else is a fault, and its stack is worth having.
  console.error(error instanceof SparkError ? error.message : error);
  process.exitCode = 1;
}

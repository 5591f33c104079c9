// `kindling submit`: runs a program with settings from the command line, as `spark-submit` does.
import type { Command } from 'commander';
import { bytes, integer, oneOf, text } from '../../settings/setting-types.ts';
import { parsedAs, type SettingFlags, settingsFrom, withSettingFlags } from './cluster-settings.ts';

/** Each flag is another way to write a setting. */
const FLAGS = [
  ['--master <url>', 'spark.master', text, 'local[N], local-cluster[workers,cores,MB], spark://…, yarn or k8s://…'],
  [
    '--deploy-mode <mode>',
    'spark.submit.deployMode',
    oneOf('client', 'cluster'),
    'run the driver here (client) or on the cluster',
  ],
  ['--remote <url>', 'spark.remote', text, 'a Spark Connect server to run on instead, as sc://host:port'],
  ['--name <name>', 'spark.app.name', text, "the application's name"],
  ['--files <paths>', 'spark.files', text, 'files that tasks find with SparkFiles.get, separated by commas'],
  ['--num-executors <count>', 'spark.executor.instances', integer(1), 'how many executors to run'],
  ['--executor-cores <count>', 'spark.executor.cores', integer(1), 'cores of each executor'],
  ['--executor-memory <size>', 'spark.executor.memory', bytes('m'), 'memory of each executor, such as 2g'],
  ['--total-executor-cores <count>', 'spark.cores.max', integer(1), 'the most cores to take from a standalone cluster'],
  ['--driver-cores <count>', 'spark.driver.cores', integer(1), 'cores of a driver in cluster mode'],
  ['--driver-memory <size>', 'spark.driver.memory', bytes('m'), "the driver's heap, such as 4g"],
  ['--queue <name>', 'spark.yarn.queue', text, 'the YARN queue'],
] as const;

export function registerSubmit(program: Command): void {
  const command = program
    .enablePositionalOptions()
    .command('submit')
    .description('run a .js or .ts program on a master')
    .argument('<program>', 'the file to run')
    .argument('[arguments...]', 'passed on to the program')
    .passThroughOptions();
  const flagged: Record<string, string> = {};
  for (const [flag, key, type, description] of FLAGS) {
    const check = parsedAs<unknown>(type);
    command.option(flag, description, (value) => {
      check(value);
      flagged[key] = value;
      return value;
    });
  }
  withSettingFlags(command).action(async (file: string, parameters: string[], flags: SettingFlags) => {
    const { submit } = await import('../../cluster/submit/submit.ts');
    await submit(file, parameters, { ...settingsFrom(flags), ...flagged });
  });
}

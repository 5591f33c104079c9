// What a program can ask of its configuration, its context and its tasks.
import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SparkConf, TaskContext } from 'kindling';
import { localContext } from './local-context.ts';

const { sc, folder } = localContext({ 'spark.app.name': 'asked' });

test('a SparkConf holds what was set, as text', () => {
  const conf = new SparkConf({ 'app.a': 1 }).setIfMissing('app.a', 2).setIfMissing('app.b', true).set('app.c', 'x');
  expect(conf.remove('app.c').getAll()).toEqual([
    ['app.a', '1'],
    ['app.b', 'true'],
  ]);
  expect([conf.contains('app.c'), conf.get('app.c'), conf.get('app.c', 'none')]).toEqual([false, undefined, 'none']);
});

test('getConf gives a copy', () => {
  sc.getConf().setAppName('changed');
  expect([sc.appName, sc.getConf().get('spark.app.name')]).toEqual(['asked', 'asked']);
});

test('checkpoints go below the folder that was given', () => {
  expect(sc.getCheckpointDir()).toBeUndefined();
  sc.setCheckpointDir(join(folder, 'checkpoints'));
  expect(sc.getCheckpointDir()).toContain(join(folder, 'checkpoints'));
});

test('clearJobGroup takes later jobs out of the group', async () => {
  sc.setJobGroup('nightly');
  await sc.range(1).count();
  sc.clearJobGroup();
  await sc.range(1).count();
  const jobs = (await sc.statusTracker.jobs()).toSorted((a, b) => a.jobId - b.jobId);
  expect(jobs.slice(-2).map(({ jobGroup }) => jobGroup)).toEqual(['nightly', undefined]);
});

test('a task knows its attempt, and calls its listener even if it fails', async () => {
  const states = sc.range(1).map(() => [TaskContext.get().stageAttemptNumber(), TaskContext.get().isInterrupted()]);
  expect(await states.collect()).toEqual([[0, false]]);

  const marker = join(folder, 'completed');
  const failing = sc.range(1).foreach(() => {
    TaskContext.get().addTaskCompletionListener(() => writeFileSync(marker, ''));
    throw new Error('no good');
  });
  await expect(failing).rejects.toThrow('no good');
  expect(existsSync(marker)).toBe(true);
});

test('a job group does not reach async code that was waiting already', () => {
  const program = `
    const { SparkContext } = await import('./dist/index.js');
    let sc, open;
    const gate = new Promise((resolve) => (open = resolve));
    const groupOf = async (own) => {
      await gate;
      if (own) sc.setJobGroup(own);
      await null;
      return sc.getLocalProperty('spark.jobGroup.id') ?? 'none';
    };
    const older = groupOf();
    sc = new SparkContext({ 'spark.master': 'local[1]' });
    const younger = [groupOf('own'), groupOf()];
    sc.setJobGroup('main');
    setTimeout(open);
    console.log(...(await Promise.all([older, ...younger, groupOf()])));
    await sc.stop();`;
  const output = execFileSync(process.execPath, ['--input-type=module', '-e', program], { encoding: 'utf8' });
  expect(output).toBe('none own none main\n');
});

// A pass over whole files in which a format learns something, such as their types. Large files take a job.
import { defineOperator } from '../../packages/core/operator-registry.ts';
import type { SettingValues } from '../../packages/settings/setting.ts';
import { codecOfPath } from '../../packages/storage/compression.ts';
import { mapConcurrently } from '../../packages/storage/concurrently.ts';
import { readFailure } from '../../packages/storage/file-errors.ts';
import { storageSettings, withFile } from '../../packages/storage/file-systems.ts';
import { type FileSplit, preferredHosts } from '../../packages/storage/read/splits.ts';
import type { FileTolerance, OpenRequest } from './file-format.ts';
import { formatNamed } from './formats.ts';
import { isTolerated } from './scan/scan-operator.ts';
import { packSplits } from './scan/task-packing.ts';

/** Up to here, starting a job costs more than it saves. */
const DRIVER_BYTES = 2 * 2 ** 20;

interface SurveyParams {
  readonly formatName: string;
  readonly params: unknown;
  readonly tolerance: FileTolerance;
  readonly storage: SettingValues;
}

async function surveySplit(survey: SurveyParams, split: FileSplit): Promise<unknown[]> {
  const format = await formatNamed(survey.formatName);
  try {
    return [await withFile(split.file, survey.storage, async (input) => format.survey?.(survey.params, split, input))];
  } catch (cause) {
    const error = readFailure(split.file.path, cause);
    if (isTolerated(error.errorClass, survey.tolerance)) return [];
    throw error;
  }
}

const surveyOperator = defineOperator<SurveyParams, readonly FileSplit[], unknown>(
  'source.survey',
  async function* (survey, { split: splits }) {
    for (const split of splits) yield await surveySplit(survey, split);
  },
);

/** The results of the format's `survey` of each split, in order, without those of the files that are skipped. */
export async function surveyFiles<Finding>(
  formatName: string,
  params: unknown,
  splits: readonly FileSplit[],
  { engine, settings, tolerance }: OpenRequest,
): Promise<Finding[]> {
  const survey = { formatName, params, tolerance, storage: storageSettings(settings) };
  // A compressed file may unpack to any size.
  const arePlain = splits.every(({ file }) => codecOfPath(file.path) === null);
  if (arePlain && splits.reduce((sum, { start, end }) => sum + end - start, 0) <= DRIVER_BYTES) {
    return (await mapConcurrently(splits, (split) => surveySplit(survey, split))).flat() as Finding[];
  }
  const tasks = packSplits(splits, engine.parallelism, settings);
  const description = `infer the schema of ${splits[0].file.path}`;
  const hosts = engine.isLocal ? undefined : await preferredHosts(tasks, settings);
  const findings = engine.source(surveyOperator, survey, tasks, { label: description, preferredHosts: hosts });
  return (await engine.runJob(findings, { description })).flat() as Finding[];
}

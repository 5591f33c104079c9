// One task attempt's part in a job's output.
import { TaskOutput } from '../../packages/storage/commit/task-output.ts';

/** Stages `files`, which are texts by their relative paths. */
export async function attempt(target, taskAttemptId, files) {
  const output = new TaskOutput(target, { taskAttemptId, metrics: { outputBytes: 0 }, onCompletion() {} });
  for (const [name, text] of Object.entries(files)) {
    const file = await output.create(name);
    await file.write(Buffer.from(text));
    await file.close();
  }
  return output.files;
}

// Pairs files with their footers, leaving out the damaged or missing ones if the user asked for that.
import type { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import type { SettingValues } from '../../../../packages/settings/setting.ts';
import { mapConcurrently } from '../../../../packages/storage/concurrently.ts';
import type { FileStatus } from '../../../../packages/storage/file-system.ts';
import type { FileTolerance } from '../../file-format.ts';
import { isTolerated } from '../../scan-operator.ts';
import { warnOnce } from '../../source-options.ts';
import { type Footer, footerOf } from '../metadata/footer.ts';

export interface ReadableFile {
  readonly file: FileStatus;
  readonly footer: Footer;
}

export async function readableFiles(
  files: readonly FileStatus[],
  settings: SettingValues,
  tolerance: FileTolerance,
): Promise<ReadableFile[]> {
  const found = await mapConcurrently(files, async (file) => {
    try {
      return [{ file, footer: await footerOf(file, settings) }];
    } catch (error) {
      const { errorClass, message } = error as SparkError;
      if (!isTolerated(errorClass, tolerance)) throw error;
      warnOnce(`A file was skipped. ${message}`);
      return [];
    }
  });
  return found.flat();
}

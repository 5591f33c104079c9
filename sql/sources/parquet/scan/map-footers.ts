// Visits the footers of files, leaving out the damaged or missing ones if the user asked for that.
import type { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import type { SettingValues } from '../../../../packages/settings/setting.ts';
import { mapConcurrently } from '../../../../packages/storage/concurrently.ts';
import type { FileStatus } from '../../../../packages/storage/file-system.ts';
import type { FileTolerance } from '../../file-format.ts';
import { isTolerated } from '../../scan/scan-operator.ts';
import { warnOnce } from '../../source-options.ts';
import { type Footer, footerOf } from '../metadata/footer.ts';

/** `use` keeps what it needs of each footer, so that those of many files are never all held at once. */
export async function mapFooters<T>(
  files: readonly FileStatus[],
  settings: SettingValues,
  tolerance: FileTolerance,
  use: (footer: Footer, file: FileStatus) => T,
): Promise<T[]> {
  const results = await mapConcurrently(files, (file) =>
    footerOf(file, settings).then(
      (footer) => [use(footer, file)],
      (error: SparkError) => {
        if (!isTolerated(error.errorClass, tolerance)) throw error;
        warnOnce(`A file was skipped. ${error.message}`);
        return [];
      },
    ),
  );
  return results.flat();
}

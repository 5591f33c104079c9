// The `column=value` folders of a table.
import type { SettingValues } from '../../../../packages/settings/setting.ts';
import { listFiles } from '../../../../packages/storage/listing.ts';
import { parentPath, relativePath } from '../../../../packages/storage/paths.ts';
import { parsePartitionFolder } from '../../../sources/partitions/partition-names.ts';

/** The folders that hold files, each as the names that lead to it from `location`. */
export async function partitionFolders(location: string, settings: SettingValues): Promise<string[][]> {
  const files = await listFiles([location], settings, { allowMissing: true });
  const folders = new Set(files.flatMap((file) => relativePath(location, parentPath(file.path)) ?? []));
  return [...folders].sort().map((folder) => folder.split('/'));
}

export async function discoveredPartitionColumns(location: string, settings: SettingValues): Promise<string[]> {
  const [first = []] = await partitionFolders(location, settings);
  return first.flatMap((folder) => parsePartitionFolder(folder)?.name ?? []);
}

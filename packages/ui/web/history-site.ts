// The addresses of the history server: a list of applications, and the pages and REST API of each.
import type { LogFolder } from '../event-log/log-folder.ts';
import { historyPage, historyPath } from '../pages/history.ts';
import { type Snapshot, takeSnapshot } from '../status/snapshot.ts';
import { applicationReply } from './application-site.ts';
import { restApi } from './rest-api.ts';
import type { Site } from './site.ts';

export function historySite(folder: LogFolder): Site {
  const list = async () => (await folder.entries()).flatMap(({ info }) => info ?? []);
  const open = async (appId: string): Promise<Snapshot | undefined> => {
    const status = await folder.application(appId);
    return status && takeSnapshot(status, status.info.lastUpdated);
  };

  return async ({ path, query }) => {
    const [section, appId = '', ...rest] = path;
    if (section === undefined) return historyPage(await folder.entries(), query);
    if (section === 'api') return restApi({ path, query }, { list, open });
    const snapshot = section === 'history' ? await open(appId) : undefined;
    return snapshot && applicationReply(snapshot, { path: rest, query }, historyPath(appId));
  };
}

// What the sessions of one application share: executors, the warehouse, global views, caches and listings.

import type { SparkContext } from '../../packages/core/public.ts';
import { JOB_GROUP } from '../../packages/core/scheduler/dag-scheduler.ts';
import type { SettingValues } from '../../packages/settings/setting.ts';
import type { TemporaryView } from './names/catalog-entries.ts';
import { Listings } from './names/listings.ts';
import { Warehouse } from './names/warehouse.ts';
import { PlanCache } from './plan-cache.ts';
import type { Caller } from './shared-result.ts';

export class Application {
  readonly warehouse: Warehouse;
  readonly caches = new PlanCache();
  readonly listings = new Listings();
  /** By their names in lower case. The map is replaced and never changed, so that a DataFrame can keep it. */
  globalViews: ReadonlyMap<string, TemporaryView> = new Map();
  private catalogChange: Promise<unknown> = Promise.resolve();

  constructor(
    readonly context: SparkContext,
    settings: SettingValues,
  ) {
    this.warehouse = new Warehouse(settings);
  }

  /** The calling code, as a party to a shared result. */
  caller(signal?: AbortSignal): Caller {
    return { signal, jobGroup: this.context.getLocalProperty(JOB_GROUP) };
  }

  /** Changes to the warehouse's entries run one at a time, whichever sessions make them. */
  exclusively<T>(change: () => Promise<T>): Promise<T> {
    const result = this.catalogChange.then(change);
    this.catalogChange = result.catch(() => {});
    return result;
  }
}

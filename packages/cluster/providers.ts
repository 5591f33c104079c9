// Tells the core which master URLs this layer serves. A manager's code loads only when its URL is used.
import { registerClusterManager } from '../core/cluster-manager.ts';
import type { SettingValues } from '../settings/setting.ts';
import './kubernetes/settings.ts';
import { EXECUTOR_CORES, EXECUTOR_INSTANCES, MAX_CORES } from './settings.ts';
import { localClusterShape, masterAddress } from './standalone/master-url.ts';

import './yarn/settings.ts';

const requestedCores = (settings: SettingValues): number =>
  (EXECUTOR_INSTANCES.get(settings) ?? 2) * (EXECUTOR_CORES.get(settings) ?? 1);

registerClusterManager({
  expectedCores(master, settings) {
    if (!master.startsWith('local-cluster')) return undefined;
    const { workers, cores } = localClusterShape(master);
    return Math.min(workers * cores, MAX_CORES.get(settings) ?? Infinity);
  },
  create: async (master, driver) =>
    new (await import('./standalone/local-cluster-manager.ts')).LocalClusterManager(master, driver),
});

registerClusterManager({
  expectedCores(master, settings) {
    if (!master.startsWith('spark:')) return undefined;
    masterAddress(master);
    return MAX_CORES.get(settings) ?? requestedCores(settings);
  },
  create: async (master, driver) =>
    new (await import('./standalone/standalone-manager.ts')).StandaloneManager(master, driver),
});

registerClusterManager({
  expectedCores: (master, settings) => (master === 'yarn' ? requestedCores(settings) : undefined),
  create: async (_, driver) => new (await import('./yarn/yarn-manager.ts')).YarnManager(driver),
});

registerClusterManager({
  expectedCores: (master, settings) => (master.startsWith('k8s:') ? requestedCores(settings) : undefined),
  create: async (_, driver) => new (await import('./kubernetes/kubernetes-manager.ts')).KubernetesManager(driver),
});

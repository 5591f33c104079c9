// The entry point of an executor's worker thread.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { sendByNameOnDemand } from '../closure/hooks.ts';
import { loadOperatorsOnDemand } from '../core/operator-registry.ts';
import { TaskThread } from '../core/task/task-thread.ts';

loadOperatorsOnDemand('rdd', () => import('../core/operations/operators.ts'));
loadOperatorsOnDemand('sql', () => import('../../sql/execution/operators.ts'));
loadOperatorsOnDemand('source', () => import('../../sql/sources/operators.ts'));
loadOperatorsOnDemand('rows', () => import('../../sql/session/rows/rdd-operators.ts'));
sendByNameOnDemand('sql', () => import('../../sql/functions/user/decimal.ts'));

const port = parentPort as MessagePort;
if (workerData !== undefined) new TaskThread(port, workerData);
else {
  // A spare thread of `kindling sql`.
  port.once('message', (options) => new TaskThread(port, options));
  void import('../../sql/execution/operators.ts');
}

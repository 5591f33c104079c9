// Log messages on the course of jobs (INFO) and of stages (DEBUG).
import type { SparkListener } from '../core/events/listener-bus.ts';
import { log } from '../diagnostics/log.ts';
import { formatDuration } from './units.ts';

export function jobLogger(): SparkListener {
  const starts = new Map<number, number>();
  return (event, time) => {
    switch (event.type) {
      case 'jobStart':
        starts.set(event.jobId, time);
        log.info(`Job ${event.jobId} has started: ${event.name}.`);
        break;
      case 'jobEnd': {
        const duration = formatDuration(time - (starts.get(event.jobId) ?? time));
        starts.delete(event.jobId);
        log.info(`Job ${event.jobId} has ${event.status.toLowerCase()} after ${duration}.`);
        break;
      }
      case 'stageSubmitted':
        log.debug(`Stage ${event.stageId} has started, with ${event.numTasks} tasks: ${event.name}.`);
        break;
      case 'stageCompleted':
        log.debug(`Stage ${event.stageId} has ${event.failureReason === undefined ? 'succeeded' : 'failed'}.`);
        break;
      case 'executorAdded':
        log.info(`Executor ${event.executorId} has joined, with ${event.cores} cores on ${event.host}.`);
    }
  };
}

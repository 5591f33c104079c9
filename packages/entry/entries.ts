// The ways into the bundle. Each runs only the modules that it needs.

// A `require` makes the bundler defer a module until it is asked for, without making its caller wait.
declare const require: (path: string) => unknown;

export const ENTRIES = {
  index: () => require('./index.ts'),
  'executor-thread': () => require('./executor-thread.ts'),
  cli: () => require('./command.ts'),
  'cluster-process': () => require('../cluster/process-main.ts'),
};

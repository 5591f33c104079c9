// The entry point of an executor's worker thread.
export {};

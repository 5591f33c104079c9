// How the kindling command tells a script what happened. Success is 0.

export const EXIT_FAILED = 1;
export const EXIT_BAD_USAGE = 2;
/** As a shell reports a process that SIGINT ended. */
export const EXIT_INTERRUPTED = 130;

// What the driver and executors say to each other. Transports carry these without looking inside.

export interface ToDriver {
  readonly type: string;
}

export interface ToExecutor {
  readonly type: string;
}

export interface BlockRequest {
  readonly type: string;
}

export interface BlockResponse {
  /** Absent if the block is not there. */
  readonly bytes?: Uint8Array;
}

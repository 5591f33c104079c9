// What a driver and its ApplicationMaster say to each other.

/** Set for a driver that an ApplicationMaster has started. It then reports its address to its parent. */
export const INSIDE_MASTER_VARIABLE = 'KINDLING_APPLICATION_MASTER';

export interface ContainerDemand {
  readonly type: 'demand';
  readonly total: number;
  readonly tasksByHost: readonly (readonly [host: string, tasks: number])[];
}

export interface Outcome {
  readonly succeeded: boolean;
  readonly diagnostics: string;
}

export type DriverToApplicationMaster =
  ContainerDemand | { readonly type: 'kill'; readonly executorId: string } | ({ readonly type: 'finish' } & Outcome);

export type ApplicationMasterToDriver = {
  readonly type: 'ended';
  readonly executorId: string;
  readonly reason: string;
};

// Ties a query's operators to the stages that ran them.
import type { OperatorReport } from '../../../sql/planner/query-report.ts';
import type { Stage } from './snapshot.ts';

/** For each operator, its stage, if it has one that is remembered. */
export function stagesOfOperators(
  operators: readonly OperatorReport[],
  stages: readonly Stage[],
): (Stage | undefined)[] {
  const byRdd = new Map(stages.flatMap((stage) => stage.rdds.map(({ rddId }) => [rddId, stage])));
  return operators.map(({ rddId = -1 }) => byRdd.get(rddId));
}

/** By stage id, the stages whose results reach it through the driver: broadcast tables and the values of subqueries. */
export function broadcastsOf(operators: readonly OperatorReport[], stages: readonly Stage[]): Map<number, Set<number>> {
  const homes = stagesOfOperators(operators, stages);
  const broadcasts = new Map(stages.map(({ stageId }) => [stageId, new Set<number>()]));
  for (const [place, reader] of homes.entries()) {
    if (reader === undefined) continue;
    const inputs = new Set(operators[place].children);
    for (const input of inputs) {
      const writer = homes[input];
      if (writer === undefined) for (const child of operators[input].children) inputs.add(child);
      else if (writer.stageId !== reader.stageId && !reader.parentIds.includes(writer.stageId))
        broadcasts.get(reader.stageId)?.add(writer.stageId);
    }
  }
  return broadcasts;
}

// An RDD as the scheduler sees it: partitions, dependencies, an operator, and perhaps a partitioner and locations.
import { internalError } from '../../diagnostics/spark-error.ts';
import type { CachePlan } from '../messages.ts';
import type { Partitioner } from '../rdd/partitioner.ts';
import type { StorageLevel } from '../storage-level.ts';
import type { UserClosure } from './user-closure.ts';

export interface NarrowDependency {
  readonly node: LineageNode;
  /** The parent's partitions that a partition reads. Without it, the one of the same index. */
  readonly partitions?: (partition: number) => readonly number[];
}

let shuffleCount = 0;

/** Map outputs are kept for as long as this object is reachable. */
export class Shuffle {
  readonly id = shuffleCount++;

  /** `blocks` computes `ShuffleBlock`s. */
  constructor(
    readonly blocks: LineageNode,
    readonly partitions: number,
  ) {}
}

export interface Definition {
  readonly operator: string;
  readonly params?: unknown;
  /** Set if the parameters hold an instance of a class only where they hold a function too. */
  readonly hasPlainParams?: boolean;
  readonly closure?: UserClosure;
  readonly partitions: number;
  readonly parents: readonly NarrowDependency[];
  /** The shuffle that the operator reads. */
  readonly shuffle?: Shuffle;
  readonly partitioner?: Partitioner;
  /** Plain data that the operator needs for one partition. */
  readonly split?: (partition: number) => unknown;
  readonly preferredHosts?: readonly (readonly string[])[];
}

/** What a recipe may do while it works out its definition. */
export interface RecipeScope {
  /** Aborts when the action that needs the definition is cancelled. */
  readonly signal: AbortSignal;
  resolve(node: LineageNode): Promise<void>;
  /** Runs a job, and gives the records of each partition. */
  collect<T>(node: LineageNode, partitions?: readonly number[]): Promise<T[][]>;
}

/**
 * How to define a node once its inputs are defined. Transformations must return at once, but a definition may need a
 * listing of files or a job of its own, and whether a join shuffles depends on its inputs' definitions.
 */
export interface Recipe {
  readonly inputs: readonly LineageNode[];
  readonly closure?: UserClosure;
  /** Whether a shuffle may come between the inputs and this node. */
  readonly wide?: boolean;
  define(scope: RecipeScope): Definition | Promise<Definition>;
}

export interface Persistence {
  readonly level: StorageLevel;
  readonly form: CachePlan['form'];
  cacheId: number;
  /** The newest generation among the shuffles from which its blocks were computed. */
  inputGeneration: number;
}

let nodeCount = 0;

export class LineageNode {
  readonly id = nodeCount++;
  /** Given by the user. */
  name?: string;
  /** Present until the node is defined. */
  recipe?: Recipe;
  persistence?: Persistence;
  /** Who may cancel the jobs that read it. */
  owner?: object;
  private defined?: Definition;

  constructor(
    public label: string,
    source: Recipe | Definition,
  ) {
    if ('define' in source) this.recipe = source;
    else this.defined = source;
  }

  get definition(): Definition {
    if (this.defined === undefined) throw internalError(`RDD ${this.id} was used before it was defined`);
    return this.defined;
  }

  get partitions(): number {
    return this.definition.partitions;
  }

  /** Gives the node its first definition or, for a checkpoint, one that lets go of its ancestors. */
  define(definition: Definition): void {
    this.defined = definition;
    this.recipe = undefined;
  }
}

/** The nodes that a node is made from, across shuffles too. */
export function inputsOf(node: LineageNode): readonly LineageNode[] {
  if (node.recipe !== undefined) return node.recipe.inputs;
  const { parents, shuffle } = node.definition;
  return shuffle === undefined ? parents.map((parent) => parent.node) : [shuffle.blocks];
}

/** Lists `root` and what it leads to, each after all that it leads to. It uses no recursion: lineage can be long. */
export function ancestorsFirst<T>(root: T, next: (item: T) => readonly T[]): T[] {
  const order: T[] = [];
  const seen = new Set([root]);
  const path = [{ item: root, rest: next(root), at: 0 }];
  while (path.length > 0) {
    const top = path[path.length - 1];
    if (top.at === top.rest.length) {
      order.push(top.item);
      path.pop();
      continue;
    }
    const item = top.rest[top.at++];
    if (seen.has(item)) continue;
    seen.add(item);
    path.push({ item, rest: next(item), at: 0 });
  }
  return order;
}

// The files that DataFrames have found. A frame keeps its listing, so that all its actions read the same rows.
import { overlap } from '../../../packages/storage/paths.ts';
import type { Relation } from '../../plan/relation.ts';
import type { SourceDescription, SourceEnvironment } from '../../sources/load-relation.ts';
import { type Caller, SharedResult } from '../shared-result.ts';
import { fileRelation, pathsOfSource } from './relations.ts';

const listingsOfRelations = new WeakMap<Relation, Listing>();

/** The listing that gave this relation, if one did. */
export const listingOf = (relation: Relation): Listing | undefined => listingsOfRelations.get(relation);

export class Listing {
  private readonly relation = new SharedResult<Relation>();
  /** By `performance.now()`. */
  listedAt = 0;

  constructor(
    private readonly source: SourceDescription,
    private readonly environment: SourceEnvironment,
  ) {}

  async open(caller: Caller): Promise<Relation> {
    if (!this.relation.isStarted) this.listedAt = performance.now();
    const relation = await this.relation.get(() => fileRelation(this.source, this.environment), caller);
    listingsOfRelations.set(relation, this);
    return relation;
  }

  /** The next use lists the files again. */
  expire(): void {
    void this.relation.take();
  }

  reads(path: string): boolean {
    try {
      return pathsOfSource(this.source, this.environment.settings).some((read) => overlap(read, path));
    } catch {
      // A malformed path is for the frame's own action to report.
      return false;
    }
  }
}

export class Listings {
  private readonly byOwner = new WeakMap<object, Map<string, Listing>>();
  private readonly all = new Set<WeakRef<Listing>>();
  private readonly unreachable = new FinalizationRegistry<WeakRef<Listing>>((held) => this.all.delete(held));

  /** The same listing for the same owner and files. It lives as long as its owner. */
  of(owner: object, source: SourceDescription, environment: SourceEnvironment): Listing {
    const owned = this.byOwner.get(owner) ?? new Map<string, Listing>();
    this.byOwner.set(owner, owned);
    const key = JSON.stringify([source.format, source.paths, source.options]);
    let listing = owned.get(key);
    if (listing === undefined) {
      listing = new Listing(source, environment);
      owned.set(key, listing);
      const held = new WeakRef(listing);
      this.all.add(held);
      this.unreachable.register(listing, held);
    }
    return listing;
  }

  /** Before `path` is written: a frame that was made earlier, but has not been used, must not see that write either. */
  async settle(path: string): Promise<void> {
    for (const listing of this.reading(path)) await listing.open({}).catch(() => {});
  }

  expire(path: string): void {
    for (const listing of this.reading(path)) listing.expire();
  }

  private reading(path: string): Listing[] {
    return [...this.all].flatMap((held) => held.deref() ?? []).filter((listing) => listing.reads(path));
  }
}

// A session's temporary views and current database at one moment. The server looks names up anew for each action,
// while a DataFrame keeps what they meant when it was made, so a view that has changed since is sent along with it.

import type { Command, CreateView } from '../plan/unresolved/command.ts';
import type { NameParts } from '../plan/unresolved/expression.ts';
import type { UnresolvedPlan } from '../plan/unresolved/plan.ts';
import { unresolvedNodes } from '../plan/unresolved/walk.ts';
import { refusal } from './refusals.ts';
import { serverPlan, sourceOnServer } from './server-plan.ts';
import { parsedIfPossible } from './statements.ts';

export interface FormerView {
  readonly name: string;
  readonly query: UnresolvedPlan;
}

const keyOf = (name: NameParts): string => name.join('.').toLowerCase();

const changedName = (name: string): Error =>
  refusal(`A DataFrame that was made when \`${name}\` meant something else`, 'Make the DataFrame again.');

/** The tables and views that `plan` names, apart from those in the frames below it, which were bound by themselves. */
function namesIn(plan: UnresolvedPlan): Set<string> {
  const [names, defined] = [new Set<string>(), new Set<string>()];
  const visit = (root: UnresolvedPlan): void => {
    const isOwn = (node: UnresolvedPlan): boolean => node.planId === undefined || node === root;
    for (const node of unresolvedNodes(root, isOwn).filter(isOwn)) {
      if (node.kind === 'table') names.add(keyOf(node.name));
      if (node.kind === 'with') for (const table of node.tables) defined.add(keyOf([table.name]));
    }
  };

  const source = sourceOnServer(plan);
  if (source === undefined) visit(plan);
  else if ('text' in source) {
    const parsed = parsedIfPossible(source.text, { parameters: source.parameters });
    // In syntax that we cannot read, any word may be a name.
    if (parsed === undefined) return new Set(source.text.toLowerCase().match(/(global_temp\.)?[\p{L}\d_]+/gu));
    if ('query' in parsed && parsed.query !== undefined) visit(parsed.query);
  }
  return new Set([...names].filter((name) => !defined.has(name)));
}

export class SessionNames {
  constructor(
    private readonly views: ReadonlyMap<string, CreateView> = new Map(),
    /** As last given to USE. */
    private readonly database?: string,
  ) {}

  /** The names once `command` has succeeded. It gives this very object for a command that changes none. */
  after(command: Command): SessionNames {
    const { views, database } = this;
    if (command.kind === 'sqlText') return command.parsed === undefined ? this : this.after(command.parsed);
    if (command.kind === 'use') return new SessionNames(views, keyOf(command.name));
    if (command.kind === 'createView' && command.scope !== 'permanent') {
      const key = keyOf(command.scope === 'global' ? ['global_temp', ...command.name] : command.name);
      return new SessionNames(new Map(views).set(key, command), database);
    }
    const isRemoval =
      command.kind === 'drop' || (command.kind === 'alter' && /^(rename|setQuery)$/.test(command.change.kind));
    if (isRemoval && views.has(keyOf(command.name)))
      return new SessionNames(new Map([...views].filter(([key]) => key !== keyOf(command.name))), database);
    return this;
  }

  /** The views in `plan` that mean something else `now`, as they were. Throws if a name's old meaning is out of reach. */
  changedViews(plan: UnresolvedPlan, now: SessionNames): FormerView[] {
    return this.changedIn(plan, now).map((name) => {
      const view = this.views.get(name);
      if (view === undefined || (view.scope === 'global' && plan.kind !== 'table')) throw changedName(name);
      return { name: view.name[0], query: this.queryOf(view) };
    });
  }

  requireUnchanged(plan: UnresolvedPlan, now: SessionNames): void {
    const [name] = this.changedIn(plan, now);
    if (name !== undefined) throw changedName(name);
  }

  private changedIn(plan: UnresolvedPlan, now: SessionNames): string[] {
    if (now === this) return [];
    return [...namesIn(plan)].filter((name) => {
      const view = this.views.get(name);
      if (view !== now.views.get(name)) return true;
      if (view === undefined) return this.database !== now.database && !name.includes('.');
      return view.text !== undefined && this.changedIn(serverPlan({ text: view.text }), now).length > 0;
    });
  }

  private queryOf({ text, query, columns }: CreateView): UnresolvedPlan {
    if (text === undefined) return query;
    const child: UnresolvedPlan = { kind: 'bound', catalog: this, child: serverPlan({ text }) };
    return columns === undefined ? child : { kind: 'toDF', child, names: columns.map((column) => column.name) };
  }
}

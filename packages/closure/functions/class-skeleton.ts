// Cuts a class down to what only its source can give: the constructor, instance fields and private methods.
// Its parent, public methods and static values travel as properties, so no static initializer runs twice.
import type { ClassExpression, MethodDefinition, PropertyDefinition, StaticBlock } from 'acorn';
import { BASE, HIDE, PRIVATE_PREFIX } from './reserved-names.ts';
import { type Edit, insert, overwrite } from './syntax.ts';

type Member = MethodDefinition | PropertyDefinition | StaticBlock;

export interface ClassSkeleton {
  readonly edits: readonly Edit[];
  readonly privateNames: readonly string[];
  readonly obstacle?: string;
}

const privateName = (member: Member): string | undefined =>
  member.type !== 'StaticBlock' && member.key.type === 'PrivateIdentifier' ? member.key.name : undefined;

function staysInSkeleton(member: Member): boolean {
  if (member.type === 'StaticBlock') return false;
  if (member.type === 'PropertyDefinition') return !member.static;
  return member.kind === 'constructor' || privateName(member) !== undefined;
}

/** The variables in a computed name are gone once the class has been defined. */
function hasLostName(member: Member): boolean {
  if (member.type !== 'PropertyDefinition' || !member.computed || member.key.type === 'Literal') return false;
  const { key } = member;
  return !(key.type === 'MemberExpression' && key.object.type === 'Identifier' && key.object.name === 'Symbol');
}

function hidePrivateMember(member: Member): Edit[] {
  const name = privateName(member);
  if (name === undefined || member.type === 'StaticBlock') return [];
  const { key, value } = member;
  const symbol = PRIVATE_PREFIX + name;
  if (member.type === 'MethodDefinition') return [{ start: key.start, end: key.end, text: `[${symbol}]` }];
  if (!value) return [insert(key.end, `=${HIDE}(this,${symbol});`)];
  return [insert(value.start, `${HIDE}(this,${symbol},(`), insert(value.end, '))')];
}

/** Also removes from `node` what the edits remove from `source`. */
export function cutToSkeleton(node: ClassExpression, source: string): ClassSkeleton {
  const members = node.body.body;
  const kept = members.filter(staysInSkeleton);
  const edits = [
    // A field without its semicolon would run on into a computed name.
    ...kept.filter((member) => member.type === 'MethodDefinition' && privateName(member)).map(separate),
    ...kept.flatMap(hidePrivateMember),
    ...members.filter((member) => !staysInSkeleton(member)).map(({ start, end }) => overwrite(source, start, end, ';')),
  ];
  if (node.superClass) edits.push(overwrite(source, node.superClass.start, node.superClass.end, BASE));
  node.superClass = null;
  node.body.body = kept;
  return {
    edits,
    privateNames: [...new Set(members.flatMap((member) => privateName(member) ?? []))],
    obstacle: kept.some(hasLostName) ? 'has a field with a computed name. Assign it in the constructor.' : undefined,
  };
}

const separate = (member: Member): Edit => insert(member.start, ';');

// Suggestions for a misspelt name.
import { editDistance } from './edit-distance.ts';

const COMPARED_LENGTH = 128;

/** Up to `limit` candidates, nearest first, ignoring case. Those more than `maxDistance` edits away are left out. */
export function nearestNames(name: string, candidates: Iterable<string>, limit = 3, maxDistance = Infinity): string[] {
  const fold = (text: string): string => text.slice(0, COMPARED_LENGTH).toLowerCase();
  return [...new Set(candidates)]
    .map((candidate) => ({ candidate, distance: editDistance(fold(name), fold(candidate)) }))
    .filter(({ distance }) => distance <= maxDistance)
    .sort((a, b) => a.distance - b.distance)
    .slice(0, limit)
    .map(({ candidate }) => candidate);
}

/** A sentence to append to a message, with its leading space, or nothing if there are no candidates. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  const names = nearestNames(name, candidates);
  return names.length === 0 ? '' : ` Did you mean ${names.map((near) => `\`${near}\``).join(' or ')}?`;
}

// Markup in which text stays text: whatever is put into a template is escaped, unless it is markup itself.

export class Markup {
  constructor(readonly text: string) {}
}

/** `false` and `undefined` leave nothing, so that `condition && html`…`` works. */
export type Content = Markup | string | number | false | undefined | readonly Content[];

function textOf(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (Array.isArray(content)) return content.map(textOf).join('');
  if (content === false || content === undefined) return '';
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** An attribute's value must be in quotes. */
export const html = (parts: TemplateStringsArray, ...contents: Content[]): Markup =>
  new Markup(parts.map((part, at) => part + textOf(contents[at])).join(''));

// What a web server serves: a function from a request's address to a reply.

export interface Reply {
  readonly status?: number;
  readonly type: string;
  readonly body: string;
}

export interface SiteRequest {
  /** The decoded parts of the path, without empty ones. */
  readonly path: readonly string[];
  readonly query: URLSearchParams;
}

/** Gives nothing for an address that it does not have. */
export type Site = (request: SiteRequest) => Promise<Reply | undefined>;

/** For a parameter that cannot be understood. */
export class BadRequest extends Error {}

export const jsonReply = (value: unknown): Reply | undefined =>
  value === undefined ? undefined : { type: 'application/json', body: `${JSON.stringify(value, null, 2)}\n` };

export const findById = <T>(items: readonly T[], id: string, idOf: (item: T) => number): T | undefined =>
  items.find((item) => `${idOf(item)}` === id);

// SQL's part of the public API.
export {};

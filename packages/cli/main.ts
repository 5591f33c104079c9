#!/usr/bin/env node
// The kindling command.
export {};

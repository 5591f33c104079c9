// The package as jest's CommonJS runtime sees it. Jest cannot load an ES module there, so Node's own loader does.
const Module = require('node:module');

// Jest gives tests a subclass of Node's Module.
const nodeModule = Object.hasOwn(Object.getPrototypeOf(Module), 'createRequire')
  ? Object.getPrototypeOf(Module)
  : Module;

module.exports = nodeModule.createRequire(__filename)('./index.js');

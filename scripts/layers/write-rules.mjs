// Writes the linter's rules that keep imports pointing down the layers. biome.json extends them.
import { writeGenerated } from '../generated-page.mjs';
import { LAYERS } from './layers.mjs';

/** The linter sees an import's text. That names a sibling after `..`, and any other layer by its whole path. */
function patternsFor(layer, above) {
  const [top] = layer.split('/');
  const spellings = (other) => (other.startsWith(`${top}/`) ? other.replace(top, `{..,${top}}`) : `../${other}`);
  return [...above.map((other) => `**/${spellings(other)}/**`), 'kindling'];
}

function ruleFor(layer, at) {
  const group = patternsFor(layer, LAYERS.slice(0, at));
  const options = { patterns: [{ group, message: `${layer} may import only the layers below it.` }] };
  return {
    includes: [`${layer}/**`],
    linter: { rules: { style: { noRestrictedImports: { level: 'error', options } } } },
  };
}

const rules = LAYERS.map((layer, at) => `    ${JSON.stringify(ruleFor(layer, at))}`);
writeGenerated('scripts/layers/rules.generated.json', `{\n  "overrides": [\n${rules.join(',\n')}\n  ]\n}\n`);

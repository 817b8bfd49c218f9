/** The folders of `lib`, from the top. Each may import only from those below it: see docs/architecture.md. */
const LAYERS = [
  'cli',
  'cloud',
  'quote',
  'allocate',
  'compare',
  'evaluate',
  'optimize',
  'learn',
  'pipeline',
  'measure',
  'runtime',
  'report',
  'campaign',
  'certify',
  'solve',
  'sampling',
  'formats',
  'graph',
  'store',
  'base',
];

const within = (folders) => `^lib/(${folders.join('|')})/`;

const rules = [
  ...LAYERS.map((layer, at) => ({
    name: `${layer}-imports-only-downward`,
    from: { path: within([layer]) },
    to: {
      path: '^(lib|functions|local-cloud|deploy|bench|scripts|test)/',
      pathNot: within(LAYERS.slice(at)),
    },
  })),
  {
    name: 'mathematics-knows-no-files',
    from: { path: within(['certify', 'solve', 'sampling', 'graph']) },
    to: { path: within(['formats', 'store']) },
  },
  { name: 'folder-is-not-in-the-layers', from: { path: '^lib/.+/', pathNot: within(LAYERS) }, to: {} },
  { name: 'no-cycles', from: {}, to: { circular: true } },
];

export default {
  forbidden: rules.map((rule) => ({ ...rule, severity: 'error' })),
  // Imports of types count too.
  options: { tsPreCompilationDeps: true, exclude: 'node_modules|^dist/' },
};

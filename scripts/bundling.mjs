// What every esbuild run in this project has in common.

// Stands in for the tsconfig files, whose paths lead to type declarations and not to code.
const tsconfigRaw = { compilerOptions: { verbatimModuleSyntax: true, jsx: 'react-jsx', jsxImportSource: 'preact' } };
const common = { bundle: true, splitting: true, format: 'esm', logLevel: 'warning', tsconfigRaw };

export const forNode = { ...common, platform: 'node', target: 'node20', packages: 'external' };
export const forBrowser = { ...common, platform: 'browser', target: 'es2022', minify: true };

import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { CompositeEngine, TemplateFile } from '@aws/cloudformation-validate';
import { ROOT, TEMPLATE_FILE } from '../../local-cloud/template.ts';

/** Packages a copy, since packaging empties .serverless, which other tests read. `use` gets the template's path. */
export function packagedWith(parameter, use) {
  const folder = mkdtempSync(join(tmpdir(), 'seedwise-test-'));
  try {
    for (const path of ['serverless.yml', 'package.json', 'deploy', '.bundles'])
      cpSync(join(ROOT, path), join(folder, path), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
    const osls = join(ROOT, 'node_modules/osls/bin/serverless.js');
    execFileSync(process.execPath, [osls, 'package', '--param', parameter], { cwd: folder, stdio: 'pipe' });
    return use(join(folder, relative(ROOT, TEMPLATE_FILE)));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function problemsOf(templateFile) {
  const engine = new CompositeEngine();
  const { diagnostics } = engine.validateTemplate(new TemplateFile(templateFile));
  engine.free();
  // W3005 is about redundant DependsOn lines, which the framework writes.
  return diagnostics.filter(({ severity, ruleId }) => severity !== 'INFO' && ruleId !== 'W3005');
}

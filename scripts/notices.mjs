// The licences of bundled packages ask that their notices travel with their code.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

function noticeOf(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|copying|notice)/i.test(file));
  const texts = files.map((file) => readFileSync(join(folder, file), 'utf8').trim());
  return [`${name} ${version} (${license})`, ...(texts.length > 0 ? texts : [licenceInReadme(folder)])].join('\n\n');
}

function licenceInReadme(folder) {
  const section = /^#+ licen[cs]e\s(.*)/ims.exec(readFileSync(join(folder, 'README.md'), 'utf8'));
  if (!section) throw new Error(`${folder} is bundled, but has no licence to go with it`);
  return section[1].trim();
}

/** The notices of every package that went into the builds with these esbuild metafiles. */
export function noticesFor(metafiles) {
  const inputs = metafiles.flatMap(({ inputs }) => Object.keys(inputs));
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const notices = [...folders].sort().map(noticeOf);
  return `${['The scripts in this folder contain these packages.', ...notices].join(`\n\n${'-'.repeat(80)}\n\n`)}\n`;
}

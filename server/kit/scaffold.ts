import { existsSync } from 'node:fs'
import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises'
import { basename, join, resolve } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { gzipSync } from 'node:zlib'
import { createTar } from 'nanotar'
import own from '../../package.json'
import { filesIn } from '../base/files.ts'
import { codeOf, StartupError } from '../base/startup-error.ts'

const LIBRARIES = { html: ['jsdom', 'vitest'], preact: ['preact', 'typescript', 'vite', 'vitest'] } as const
const TARBALL = `wavehost-${own.version}.tgz`

/** A new gadget depends on a copy of the Wavehost that made it, so that it installs the same one anywhere. */
async function tarballOf(assets: string): Promise<Buffer> {
  const { scripts: _scripts, devDependencies: _devDependencies, ...manifest } = own
  const files = [{ name: 'package/package.json', data: Buffer.from(JSON.stringify(manifest, null, 2)) }]
  for (const [path, content] of await filesIn(assets))
    files.push({ name: `package/dist/${path}`, data: await buffer(content()) })
  for (const [path, content] of await filesIn(join(assets, '../docs')))
    files.push({ name: `package/docs/${path}`, data: await buffer(content()) })
  return gzipSync(createTar(files))
}

function packageJson(name: string, template: keyof typeof LIBRARIES): string {
  const libraries = LIBRARIES[template].map((library) => [library, own.devDependencies[library]])
  const fields = {
    name:
      name
        .toLowerCase()
        .replace(/[^a-z\d]+/g, '-')
        .replace(/^-|-$/g, '') || 'gadget',
    private: true,
    type: 'module',
    scripts: { dev: 'wavehost dev', test: template === 'preact' ? 'tsc && vitest run' : 'vitest run' },
    devDependencies: { ...Object.fromEntries(libraries), wavehost: `file:${TARBALL}` },
  }
  return `${JSON.stringify(fields, null, 2)}\n`
}

export async function scaffold(
  path: string,
  template: keyof typeof LIBRARIES,
  assets: string,
): Promise<string> {
  const folder = resolve(path)
  const source = join(assets, 'templates', template)
  const files = new Map<string, string | Buffer>([
    ['package.json', packageJson(basename(folder), template)],
    ['.gitignore', 'node_modules/\n*.zip\n'],
    [TARBALL, await tarballOf(assets)],
  ])
  for (const name of await readdir(source)) files.set(name, await readFile(join(source, name)))

  try {
    const taken = existsSync(folder) && (await readdir(folder)).find((name) => !name.startsWith('.'))
    if (taken) throw new StartupError(`${folder} is not empty, so choose another folder.`)
    await mkdir(folder, { recursive: true })
    for (const [name, content] of files)
      if (!existsSync(join(folder, name))) await writeFile(join(folder, name), content)
  } catch (error) {
    if (!codeOf(error)) throw error
    throw new StartupError(`${folder} cannot be made into a folder (${codeOf(error)}), so choose another.`)
  }
  const typed = /^[\w./-]+$/.test(path) ? path : JSON.stringify(path)
  return `Made a gadget in ${folder}. Next:\n\n  cd ${typed}\n  npm install\n  npm run dev\n  npm test`
}

// Fails if a source file imports against the order in import-order.js. Run it from the project's root.
import { readdirSync, readFileSync } from 'node:fs'
import { sep } from 'node:path'
import { parseSync, Visitor } from 'vite'
import { objectionToImport, SOURCE_FOLDERS } from './import-order.js'

/** @type {(file: string) => string[]} */
function specifiersIn(file) {
  const source = readFileSync(file, 'utf8')
  if (file.endsWith('.css')) return source.match(/(?<=@import ")[^"]+/g) ?? []

  /** @type {string[]} */
  const specifiers = []
  /** @type {(node: { source: object | null }) => void} */
  const collect = ({ source }) => {
    if (source && 'value' in source && typeof source.value === 'string') specifiers.push(source.value)
  }
  new Visitor({
    ImportDeclaration: collect,
    ImportExpression: collect,
    TSImportType: collect,
    ExportNamedDeclaration: collect,
    ExportAllDeclaration: collect,
  }).visit(parseSync(file, source).program)
  return specifiers
}

for (const folder of SOURCE_FOLDERS) {
  for (const name of readdirSync(folder, { recursive: true, encoding: 'utf8' })) {
    if (!/\.(tsx?|css)$/.test(name)) continue
    const file = `${folder}/${name.replaceAll(sep, '/')}`
    for (const specifier of specifiersIn(file)) {
      const objection = objectionToImport(file, specifier)
      if (!objection) continue
      console.error(`${file} imports ${specifier}, but ${objection}.`)
      process.exitCode = 1
    }
  }
}

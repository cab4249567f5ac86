import { expect, test } from 'vitest'
import { openZip, sourceOf } from '../../../server/base/zip.ts'
import { packagePath, parsePackagePath } from '../../../server/features/transfer/export-format.ts'
import { writeZip } from '../../../server/features/transfer/zip-writer.ts'

test("any path in a package comes back from an export's zip as it was", async () => {
  const paths = ['a/../../b', './a', '/a', 'a//b/', '.git/a', '__MACOSX/a', 'a/Thumbs.db', '100%2E: é?']
  const files = [['wave.json', []], ...paths.map((path) => [packagePath('abc', path), [path]])]
  const pieces = []
  for await (const piece of writeZip(files)) pieces.push(piece)
  const zip = await openZip(sourceOf(Buffer.concat(pieces)), {})
  expect([...zip.files.keys()].slice(1).map((name) => parsePackagePath(name).path)).toEqual(paths)
})

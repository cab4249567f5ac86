import { unzipSync, zipSync } from 'fflate'

/** A zip of these files. A file is text or bytes, alone or with fflate's options in a pair. */
export function zip(files) {
  const entries = Object.entries(files).map(([path, file]) => {
    const [content, options = {}] = Array.isArray(file) ? file : [file]
    return [path, [new Uint8Array(Buffer.from(content)), options]]
  })
  return Buffer.from(zipSync(Object.fromEntries(entries)))
}

export function unzipped(bytes) {
  return Object.fromEntries(
    Object.entries(unzipSync(bytes)).map(([path, content]) => [path, Buffer.from(content)]),
  )
}

// File export and import for webxdc apps: `sendToChat` and `importFiles`.
import type { ChatOffer } from '../../protocol/formats/webxdc/messages.ts'
import { fromBase64 } from './base64.ts'

function fileOf(given: unknown): File {
  const { name, blob, base64, plainText } = Object(given) as Record<string, unknown>
  if (typeof name !== 'string' || name === '') throw new TypeError('A file for sendToChat needs a name.')
  if ([blob, base64, plainText].filter((content) => content !== undefined && content !== null).length > 1)
    throw new TypeError('A file for sendToChat has only one of blob, base64 and plainText.')
  if (blob instanceof Blob) return new File([blob], name, { type: blob.type })
  if (typeof base64 === 'string') return new File([fromBase64(base64)], name)
  if (typeof plainText === 'string') return new File([plainText], name)
  throw new TypeError('A file for sendToChat needs its content, as blob, base64 or plainText.')
}

export function offerOf(message: unknown): ChatOffer {
  const { file, text } = Object(message) as Record<string, unknown>
  if (!file && !text) throw new TypeError('sendToChat needs a file, a text or both.')
  return { text: String(text ?? ''), file: file ? fileOf(file) : undefined }
}

interface Filters {
  extensions?: string[]
  mimeTypes?: string[]
  multiple?: boolean
}

/** Resolves with no files if the person cancels. */
export function importFiles({ extensions, mimeTypes, multiple }: Filters = {}): Promise<File[]> {
  const accept = [...(extensions ?? []), ...(mimeTypes ?? [])].join(',')
  const input = Object.assign(document.createElement('input'), { type: 'file', accept, multiple: !!multiple })
  input.style.display = 'none'
  return new Promise((resolve) => {
    const settle = (): void => {
      input.remove()
      resolve([...(input.files ?? [])])
    }
    input.addEventListener('change', settle)
    input.addEventListener('cancel', settle)
    // The app must not mistake this synthetic click for a real one.
    input.addEventListener('click', (event) => event.stopPropagation())
    document.documentElement.append(input)
    input.click()
  })
}

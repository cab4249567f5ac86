import { oneLine } from '../../protocol/one-line.ts'
import { codeOf, StartupError } from '../base/startup-error.ts'
import { formatOf, withoutGadgetEnding } from '../features/gadgets/index.ts'
import { pack } from './pack.ts'
import { nameOf, type Project } from './project.ts'

/** Returns one field of the answer. */
async function post(url: URL, field: string, body: Buffer | object, token?: string): Promise<string> {
  const isFile = body instanceof Buffer
  const response = await fetch(url, {
    method: 'POST',
    // A redirect would turn this into a GET, or take the token elsewhere.
    redirect: 'manual',
    headers: {
      'Content-Type': isFile ? 'application/octet-stream' : 'application/json',
      ...(token && { Authorization: `Bearer ${token.trim()}` }),
    },
    body: isFile ? body : JSON.stringify(body),
  }).catch((error: Error) => {
    throw new StartupError(
      `${url.origin} cannot be reached (${codeOf(error.cause) || 'no answer'}), so check --server and that it is running.`,
    )
  })
  const answer: Record<string, unknown> = Object(await response.json().catch(() => undefined))
  const value = answer[field]
  const { detail } = answer
  if (response.ok && typeof value === 'string' && /^[\w-]+$/.test(value)) return value
  throw new StartupError(
    typeof detail === 'string'
      ? `The server refused: ${oneLine(detail)}`
      : `${url.origin} answered with status ${response.status}, and not as Wavehost does, so check --server.`,
  )
}

/** Whoever has the link can use the package, so without a token it is published as a new guest. */
export async function publish(project: Project, server: URL, token: string | undefined): Promise<string> {
  const { zip, manifest, summary } = await pack(project)
  const at = (path: string): URL => new URL(path, server.href.replace(/\/?$/, '/'))
  const bearer = token || (await post(at('api/sessions'), 'token', { name: 'Gadget publisher' }))
  const query = new URLSearchParams({
    name: withoutGadgetEnding(nameOf(project)) + formatOf(manifest).archive.ending,
    entry: manifest.entry,
  })
  const id = await post(at(`api/gadgets?${query}`), 'id', zip, bearer)
  return `${summary}\nPublished. Start a wave with it, or keep it in your gallery, at ${at(`g/${id}`)}`
}

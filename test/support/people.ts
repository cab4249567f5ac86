import { checkAnswer } from './answers.ts'
import { serverInProcess } from './server.ts'

/** Calls the API. A body of bytes goes as a file, and anything else as JSON. */
export async function call(server, method, path, { token = undefined, body = undefined, headers = {} } = {}) {
  const isFile = body instanceof Uint8Array
  const response = await fetch(`${server.url}/api/${path}`, {
    method,
    headers: {
      // Tests restart servers on the same port, where a kept connection would be a dead one.
      Connection: 'close',
      'Content-Type': isFile ? 'application/octet-stream' : 'application/json',
      ...(token && { Authorization: `Bearer ${token}` }),
      ...headers,
    },
    body: isFile ? body : JSON.stringify(body),
  })
  const isJson = response.headers.get('content-type')?.includes('json')
  const answer = {
    status: response.status,
    headers: response.headers,
    body: isJson ? await response.json() : Buffer.from(await response.arrayBuffer()),
  }
  checkAnswer(method, path, answer)
  return answer
}

/** Signs someone in. `try` returns any answer; `must` returns the body of a good one, and throws on others. */
export async function person(server, name) {
  const { body, headers } = await call(server, 'POST', 'sessions', { body: { name } })
  const self = {
    id: body.participant.id,
    name,
    token: body.token,
    cookie: headers.get('set-cookie').split(';')[0],
    try: (method, path, body = undefined) => call(server, method, path, { token: self.token, body }),
    async must(method, path, body = undefined) {
      const answer = await self.try(method, path, body)
      if (answer.status >= 300) throw new Error(`${method} ${path}: ${answer.status} ${answer.body?.detail}`)
      return answer.body
    },
    upload: (file, content, query = '') =>
      self.try('POST', `gadgets?name=${encodeURIComponent(file)}${query}`, Buffer.from(content)),
  }
  return self
}

/** A gadget instance's paths in the API, and calls to read and write its state. */
function instanceIn(waveId, id, reader) {
  const path = `waves/${waveId}/gadgets/${id}/state`
  return {
    id,
    path,
    privatePath: path.replace(/state$/, 'private-state'),
    postPath: `waves/${waveId}/gadgets/${id}`,
    root: `gadget:${id}`,
    state: () => reader.must('GET', path),
    patch: (writer, delta) => writer.try('PATCH', path, delta),
  }
}

function messageIn(waveId, id, reader) {
  const path = `waves/${waveId}/messages/${id}`
  const read = (at = undefined) => reader.must('GET', at ? `${path}?at=${at}` : path)
  return { id, path, read, text: async (at = undefined) => (await read(at)).text }
}

/** Creates a wave. */
export async function waveOf(server, owner, title = 'Party') {
  return knownWave(server, owner, (await owner.must('POST', 'waves', { title })).id)
}

/** Calls to the API for a wave that exists. They are made as its owner, unless they take a person. */
export function knownWave(server, owner, id) {
  const wave = {
    id,
    server,
    path: `waves/${id}`,
    invite: (role, terms = {}) => owner.must('POST', `waves/${id}/invites`, { role, ...terms }),
    async admit(name, role = 'contributor') {
      const guest = await person(server, name)
      await guest.must('POST', `invites/${(await wave.invite(role)).code}/accept`)
      return guest
    },
    add: async (gadget) =>
      instanceIn(id, (await owner.must('POST', `waves/${id}/gadgets`, { gadget })).id, owner),
    async addFile(content, name = 'gadget.html') {
      const { status, body } = await owner.upload(name, content)
      if (status !== 201) throw new Error(body.detail)
      return wave.add(body.id)
    },
    instance: (instance) => instanceIn(id, instance.id, owner),
    setRole: (guest, role) => owner.must('PATCH', `waves/${id}/participants/${guest.id}`, { role }),
    remove: (guest) => owner.must('DELETE', `waves/${id}/participants/${guest.id}`),
    history: async () => (await owner.must('GET', `waves/${id}/history`)).items,
    /** The history without the adding of gadgets and messages. */
    changes: async () => (await wave.history()).filter(({ action }) => action !== 'add'),
    version: async () => (await owner.must('GET', `waves/${id}/flow`)).last,
    post: async (writer, text, parent = undefined) =>
      messageIn(
        id,
        (await writer.must('POST', `waves/${id}/messages`, { text, parent: parent?.id })).id,
        owner,
      ),
    messages: async () => (await owner.must('GET', `waves/${id}/messages`)).items,
    texts: async () => (await wave.messages()).map(({ text }) => text),
    attach: (writer, name, content) =>
      writer.must('POST', `waves/${id}/attachments?name=${encodeURIComponent(name)}`, Buffer.from(content)),
  }
  return wave
}

/** Ann's wave, with Bob as a contributor, a pizza vote, and a board on which anyone may write any key. */
export async function party(options = {}) {
  const server = options.server ?? (await serverInProcess(options))
  const ann = await person(server, 'Ann')
  const wave = await waveOf(server, ann)
  const bob = await wave.admit('Bob')
  const pizza = await wave.add('pizza-vote')
  const board = await wave.addFile('<title>Board</title>')
  return { server, wave, ann, bob, pizza, board }
}

import { once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'
import { Webhook } from 'standardwebhooks'
import { onTestFinished } from 'vitest'
import { WEBHOOK_TIMING } from '../../server/features/robots/settings.ts'
import { call } from './people.ts'

/** An HTTP server that records webhooks. Its status is what `answer` returns or resolves to, sent with `headers`. */
export async function webhookReceiver() {
  const site = { url: '', requests: [], headers: {}, answer: (_request) => 204 }
  const server = createServer(async (incoming, response) => {
    const request = { path: incoming.url, headers: incoming.headers, body: await text(incoming) }
    site.requests.push(request)
    request.status = await site.answer(request)
    response.writeHead(request.status, { Location: '/elsewhere', ...site.headers }).end()
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(() => void server.close().closeAllConnections())
  site.url = `http://127.0.0.1:${server.address().port}`
  return site
}

/** An `answer` that never comes. */
export const hang = () => new Promise(() => {})

/** Server options that allow webhooks to these sites, with short delays between polls and retries. */
export function allowWebhooksTo(sites, timing = {}) {
  return {
    robots: {
      webhookOrigins: sites.map(({ url }) => url),
      timing: { ...WEBHOOK_TIMING, poll: 15, pause: 0, firstRetry: 10, maxRetry: 40, ...timing },
    },
  }
}

export async function addRobot(wave, owner, site = undefined, name = 'Robot') {
  const webhookUrl = site && `${site.url}/${name}`
  const made = await owner.must('POST', `${wave.path}/robots`, { name, role: 'contributor', webhookUrl })
  const robot = {
    ...made,
    path: `${wave.path}/robots/${made.id}`,
    try: (method, path, body = undefined) => call(wave.server, method, path, { token: robot.token, body }),
    attempts: () => site.requests.filter(({ path }) => path === `/${name}`),
    /** The events that its site has accepted. It throws if a signature is wrong. */
    acceptedEvents: () =>
      robot
        .attempts()
        .filter(({ status }) => status === 204)
        .map(({ body, headers }) => new Webhook(robot.secret).verify(body, headers)),
    problem: async () =>
      (await owner.must('GET', `${wave.path}/robots`)).items.find(({ id }) => id === made.id).webhook.problem,
  }
  return robot
}

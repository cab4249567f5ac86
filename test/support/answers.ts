// Holds every answer that a test gets to its route's declaration, so that OpenAPI and the page's types stay true.
import { deepStrictEqual, equal } from 'node:assert'
import { API } from '../../protocol/api.ts'
import { splitRoute, statusOf } from '../../protocol/routes/declaration.ts'

const ROUTES = Object.values(API)
  .flatMap(Object.entries)
  .map(([route, declaration]) => {
    const { method, path } = splitRoute(route)
    return { route, declaration, method, pattern: new RegExp(`^${path.replace(/:\w+/g, '[^/]+')}$`) }
  })

/** zod drops the key `__proto__`, which a gadget's state may have. */
const comparable = (value) =>
  JSON.parse(JSON.stringify(value, (key, inner) => (key === '__proto__' ? undefined : inner)))

export function checkAnswer(method, url, { status, body }) {
  const path = `/${url.split('?')[0]}`
  const found = ROUTES.find((each) => each.method === method && each.pattern.test(path))
  if (!found || status >= 300) return
  const { route, declaration } = found
  equal(status, statusOf(declaration), `${route} answered with a status that it does not declare`)
  if (typeof declaration.answer !== 'object' || Buffer.isBuffer(body)) return
  // Parsing refuses a field that is missing or wrong, and drops one that is not declared.
  deepStrictEqual(comparable(body), comparable(declaration.answer.parse(body)))
}

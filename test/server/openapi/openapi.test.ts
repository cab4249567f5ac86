import { Router } from 'express'
import { expect, test, vi } from 'vitest'
import { call, party } from '../../support/people.ts'

const NOT_API =
  /^\/($|healthz|readyz|assets|avatars|sdk|(p|g|w|join)\/|device$|gadgets\/:package|admin$|auth)/
const unnamed = (route) => route.replace(/:\w+|\{\w+\}/g, '_')

async function described() {
  const scene = await party()
  const { paths } = (await call(scene.server, 'GET', 'openapi.json')).body
  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({
      ...operation,
      method,
      path: path.replace('/api/', ''),
    })),
  )
  return { ...scene, operations }
}

test('the description has each route that the server has, and no other', async () => {
  const route = vi.spyOn(Router.prototype, 'route')
  const { operations } = await described()
  const served = route.mock.results
    .map(({ value }) => value)
    .filter(({ path }) => typeof path === 'string' && !NOT_API.test(path))
    .flatMap(({ path, methods }) =>
      [path.replace(/\{.*\}/, ''), path.replace(/[{}]/g, '')].flatMap((each) =>
        Object.keys(methods).map((method) => unnamed(`${method} ${each.replace(/^(\/api)?\//, '')}`)),
      ),
    )
  expect(operations.map(({ method, path }) => unnamed(`${method} ${path}`)).sort()).toEqual(
    [...new Set(served)].sort(),
  )
  expect(new Set(operations.map(({ operationId }) => operationId)).size).toBe(operations.length)
})

test('what it calls required is refused when it is left out, and what it says needs a token does', async () => {
  const { server, wave, ann, board, operations } = await described()
  const ids = { wave: wave.id, instance: board.id, message: (await wave.post(ann, 'Hello')).id }
  for (const { method, path, security, parameters, requestBody } of operations) {
    const url = path.replace(/\{(\w+)\}/g, (_, name) => ids[name] ?? '1')
    const ask = (token) =>
      call(server, method.toUpperCase(), url, { token, body: method === 'get' ? undefined : {} })
    if (!security) expect([url, (await ask(undefined)).status]).toEqual([url, 401])
    const [needed] = [
      ...(requestBody?.content['application/json']?.schema.required ?? []),
      ...parameters.filter((each) => each.in === 'query' && each.required).map(({ name }) => name),
    ]
    if (needed && !/^(admin|sign-in)/.test(path))
      expect([url, (await ask(ann.token)).body.detail]).toEqual([url, expect.stringContaining(`"${needed}"`)])
  }
})

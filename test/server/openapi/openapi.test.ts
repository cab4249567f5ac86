import { readFileSync } from 'node:fs'
import { Router } from 'express'
import { expect, test, vi } from 'vitest'
import { checkAnswer } from '../../support/answers.ts'
import { call, party } from '../../support/people.ts'

const unnamed = (route) => route.replace(/:\w+|\{\w+\}/g, '_')

async function described() {
  const setup = await party()
  const document = (await call(setup.server, 'GET', 'openapi.json')).body
  const { paths } = document
  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({
      ...operation,
      method,
      path: path.replace('/api/', ''),
    })),
  )
  return { ...setup, document, operations }
}

test('the description has each route that the server has, and no other', async () => {
  const route = vi.spyOn(Router.prototype, 'route')
  const { operations } = await described()
  const served = route.mock.results
    .map(({ value }) => value)
    .filter(({ path }) => String(path).startsWith('/api/'))
    .flatMap(({ path, methods }) =>
      Object.keys(methods).map((method) => unnamed(`${method} ${path.slice(5)}`)),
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

test('every released operation keeps its route, status, tag and id', async () => {
  const { operations } = await described()
  const present = operations.map(({ method, path, responses, tags, operationId }) =>
    [method.toUpperCase(), `/api/${path}`, Object.keys(responses)[0], ...tags, operationId].join(' '),
  )
  const released = readFileSync(new URL('released-operations.txt', import.meta.url), 'utf8')
    .trim()
    .split(/\r?\n/)
  expect(released.filter((line) => !present.includes(line))).toEqual([])
})

test('every answer in JSON has a schema, and every reference leads to one', async () => {
  const { document, operations } = await described()
  for (const { path, responses } of operations) {
    const json = (responses[200] ?? responses[201])?.content['application/json']
    if (json) expect(json.schema.type ?? json.schema.$ref, path).toBeDefined()
  }
  const references = JSON.stringify(document).match(/(?<="\$ref":"#\/)[^"]+/g)
  expect(references).toContain('components/schemas/Person')
  for (const reference of references) expect(document).toHaveProperty(reference.split('/'))
})

test('the tests’ client refuses an answer that its route does not declare', () => {
  const answer =
    (body, status = 200) =>
    () =>
      checkAnswer('GET', 'me', { status, body })
  const person = { id: 'a', name: 'Ann', avatar: 'avatars/a/1' }
  expect(answer(person)).not.toThrow()
  expect(answer({ ...person, name: undefined })).toThrow()
  expect(answer({ ...person, email: 'ann@example.org' })).toThrow()
  expect(answer(person, 201)).toThrow()
})

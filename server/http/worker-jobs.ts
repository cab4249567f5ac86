import { API } from '../../protocol/api.ts'
import type { Routes } from '../../protocol/routes/declaration.ts'
import { parseJsonBody } from './json-body.ts'

const DECLARATIONS = Object.values<Routes>(API).flatMap((routes) => Object.values(routes))

function parseBodyOf(operationId: string, bytes: Uint8Array): unknown {
  const schema = DECLARATIONS.find(({ id }) => id === operationId)?.body
  if (typeof schema !== 'object') throw new Error(`The operation ${operationId} takes no JSON.`)
  return parseJsonBody(schema, bytes)
}

export const HTTP_JOBS = { parseBodyOf }

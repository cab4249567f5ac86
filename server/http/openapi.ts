import { STATUS_CODES } from 'node:http'
import { z } from 'zod'
import { description, version } from '../../package.json'
import { OPERATIONS, type Operation } from '../openapi/operations.ts'

const FILE = { 'application/octet-stream': {} }

const PROBLEM = {
  description: 'A refusal, as RFC 9457 describes it',
  content: {
    'application/problem+json': {
      schema: { type: 'object', properties: { status: { type: 'integer' }, detail: { type: 'string' } } },
    },
  },
}

function jsonSchemaOf(schema: z.ZodType): z.core.JSONSchema.BaseSchema {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, { io: 'input' })
  return rest
}

function describe(
  tag: string,
  [route, status, summary, { query, body, givesFile, isOpen } = {}]: Operation,
): object {
  const { properties = {}, required = [] } = query ? jsonSchemaOf(query) : {}
  const parameters = [
    ...Array.from(route.matchAll(/:(\w+)/g), ([, name]) => ({
      name,
      in: 'path',
      required: true,
      schema: { type: 'string' },
    })),
    ...Object.entries(properties).map(([name, schema]) => ({
      name,
      in: 'query',
      required: required.includes(name),
      schema,
    })),
  ]
  const answer = givesFile ? FILE : { 'application/json': {} }
  return {
    operationId: summary
      .toLowerCase()
      .replace(/'s\b/g, '')
      .replace(/\W+(\w)/g, (_, letter: string) => letter.toUpperCase()),
    tags: [tag],
    summary,
    parameters,
    security: isOpen ? [] : undefined,
    requestBody: body && {
      content: body === 'file' ? FILE : { 'application/json': { schema: jsonSchemaOf(body) } },
    },
    responses: {
      [status]: { description: STATUS_CODES[status], content: status === 204 ? undefined : answer },
      default: { $ref: '#/components/responses/problem' },
    },
  }
}

/** The API in OpenAPI 3.1. */
export function describeApi(basePath: string): object {
  const paths: Record<string, object> = {}
  for (const [tag, operations] of Object.entries(OPERATIONS)) {
    for (const operation of operations) {
      const [method = '', path = ''] = operation[0].replace(/:(\w+)/g, '{$1}').split(' ')
      paths[`/api${path}`] = { ...paths[`/api${path}`], [method.toLowerCase()]: describe(tag, operation) }
    }
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Wavehost', description, version },
    servers: [{ url: basePath }],
    security: [{ token: [] }],
    paths,
    components: {
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
      responses: { problem: PROBLEM },
    },
  }
}

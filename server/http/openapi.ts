import { STATUS_CODES } from 'node:http'
import { z } from 'zod'
import { description, version } from '../../package.json'
import { API } from '../../protocol/api.ts'
import type { RouteDeclaration } from '../../protocol/routes/declaration.ts'
import { splitRoute, statusOf } from '../../protocol/routes/declaration.ts'

export type OpenApi = { openapi: string; [field: string]: unknown }

type JsonSchema = z.core.JSONSchema.BaseSchema

const FILE = { 'application/octet-stream': {} }

const PROBLEM = {
  description: 'A refusal, as RFC 9457 describes it',
  content: {
    'application/problem+json': {
      schema: { type: 'object', properties: { status: { type: 'integer' }, detail: { type: 'string' } } },
    },
  },
}

/** Converts a schema, and moves the named schemas inside it to `components`. */
function toJsonSchema(schema: z.ZodType, components: Record<string, JsonSchema>): JsonSchema {
  // The wrapper makes a named schema a reference even at the top. `input` leaves answers open to later fields.
  const wrapped = z.toJSONSchema(z.object({ schema }), { io: 'input', unrepresentable: 'any' })
  const { $defs, properties } = JSON.parse(
    JSON.stringify(wrapped).replaceAll('"#/$defs/', '"#/components/schemas/'),
  ) as { $defs?: Record<string, JsonSchema>; properties: { schema: JsonSchema } }
  Object.assign(components, $defs)
  return properties.schema
}

function describeOperation(
  path: string,
  declaration: RouteDeclaration,
  components: Record<string, JsonSchema>,
): object {
  const { id, summary, description, access, query, body, answer } = declaration
  const contentOf = (schema: z.ZodType | 'file'): object =>
    schema === 'file' ? FILE : { 'application/json': { schema: toJsonSchema(schema, components) } }
  const { properties = {}, required = [] } = query ? toJsonSchema(query, components) : {}
  const status = statusOf(declaration)
  return {
    operationId: id,
    summary,
    description,
    parameters: [
      ...Array.from(path.matchAll(/:(\w+)/g), ([, name]) => ({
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
    ],
    security: access === 'anyone' ? [] : undefined,
    requestBody: body && { content: contentOf(body) },
    responses: {
      [status]: { description: STATUS_CODES[status], content: answer && contentOf(answer) },
      default: { $ref: '#/components/responses/problem' },
    },
  }
}

/** The API in OpenAPI 3.1. */
export function describeApi(basePath: string): OpenApi {
  const paths: Record<string, object> = {}
  const schemas: Record<string, JsonSchema> = {}
  for (const [tag, routes] of Object.entries(API)) {
    for (const [route, declaration] of Object.entries<RouteDeclaration>(routes)) {
      const { method, path } = splitRoute(route)
      const template = `/api${path.replace(/:(\w+)/g, '{$1}')}`
      const operation = { tags: [tag], ...describeOperation(path, declaration, schemas) }
      paths[template] = { ...paths[template], [method.toLowerCase()]: operation }
    }
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Wavehost', description, version },
    servers: [{ url: basePath }],
    security: [{ token: [] }],
    paths,
    components: {
      schemas,
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
      responses: { problem: PROBLEM },
    },
  }
}

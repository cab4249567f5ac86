// docs/api.md is made from the routes' declarations. `npm run docs:api` writes it again.
import { expect, test } from 'vitest'
import { API } from '../../../protocol/api.ts'
import { describeApi } from '../../../server/http/openapi.ts'

const { paths, components } = describeApi('/')

const INTRODUCTION = `# API routes

<!-- Made from protocol/routes/ by "npm run docs:api". Edit the declarations, not this file. -->

Every path is under \`/api\`. [The HTTP API](http.md) says how to call them, and what errors mean. **Needs** is the least
role in the wave, or else who may call. A word in brackets there is a [permission](accounts.md#who-may-do-what) that the
operator can withhold. A \`?\` marks an optional field, and capitalised names are [types](#types).`

const NEEDS = { anyone: 'no token', person: 'a token' }

const code = (text) => `\`${text}\``
const row = (...cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`
const table = (headings, rows) => [row(...headings), row(...headings.map(() => '---')), ...rows].join('\n')

/** A schema in a notation like TypeScript's. A field that is a plain value shows only its name. */
function outline(schema, depth = 0) {
  if (schema.$ref) return schema.$ref.split('/').at(-1)
  if (schema.anyOf) return schema.anyOf.map((each) => outline(each, depth)).join(' | ')
  if (schema.prefixItems) return `[${schema.prefixItems.map((each) => outline(each, depth)).join(', ')}]`
  if (schema.items) return `${outline(schema.items, depth)}[]`
  if (schema.additionalProperties && !schema.properties)
    return `{key: ${outline(schema.additionalProperties, depth)}}`
  if (!schema.properties) return [schema.type].flat().join(' | ')
  // A message's body is spelt out level by level in a request, to bound its depth.
  if (depth > 0 && schema.properties.marks) return 'RichNode'
  const fields = Object.entries(schema.properties).map(([name, field]) => {
    const type = outline(field, depth + 1)
    return `${name}${schema.required?.includes(name) ? '' : '?'}${/[A-Z[{]/.test(type) ? `: ${type}` : ''}`
  })
  return `{${fields.join(', ')}}`
}

function contentOf({ content } = {}) {
  if (!content) return ''
  return content['application/json'] ? code(outline(content['application/json'].schema)) : 'a file'
}

function routeRow([route, { access, permission, summary, description = '' }]) {
  const [method, path] = route.split(' ')
  const { parameters, requestBody, responses } =
    paths[`/api${path.replace(/:(\w+)/g, '{$1}')}`][method.toLowerCase()]
  const query = parameters
    .filter((each) => each.in === 'query')
    .map(({ name, required }) => name + (required ? '' : '?'))
  const takes = [query.length > 0 && `query ${code(query.join(', '))}`, contentOf(requestBody)].filter(
    Boolean,
  )
  const [status] = Object.keys(responses)
  return row(
    code(route),
    `${summary}. ${description}`.trim(),
    `${NEEDS[access] ?? access}${permission ? ` (${permission})` : ''}`,
    takes.join(' and '),
    `${status} ${contentOf(responses[status])}`.trim(),
  )
}

function typeRow([name, schema]) {
  const notes = Object.entries(schema.properties ?? {}).flatMap(([field, { description, enum: values }]) => {
    const note = description ?? (values && `One of ${values.map(code).join(', ')}.`)
    return note ? `${code(field)}: ${note}` : []
  })
  return row(name, code(outline(schema)), [schema.description ?? [], ...notes].flat().join('<br>'))
}

test('docs/api.md lists the routes as they are declared', async () => {
  const sections = Object.entries(API).map(
    ([tag, routes]) =>
      `## ${tag}\n\n${table(['Route', 'Does', 'Needs', 'Takes', 'Answers'], Object.entries(routes).map(routeRow))}`,
  )
  const types = table(
    ['Type', 'Shape', 'Notes'],
    Object.entries(components.schemas)
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(typeRow),
  )
  const page = [INTRODUCTION, ...sections, `## Types\n\n${types}\n`].join('\n\n')
  await expect(page).toMatchFileSnapshot('../../../docs/api.md')
})

import { Router } from 'express'
import type { Services } from './services.ts'

export function openapiRoutes({ site }: Services): Router {
  let description: Promise<object> | undefined
  return Router().get('/openapi.json', async (_request, response) => {
    description ??= import('./openapi.ts').then(({ describeApi }) => describeApi(site.basePath))
    response.json(await description)
  })
}

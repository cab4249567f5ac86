// The bootstrap script of each worker in a webxdc app. It makes the worker behave as if loaded from the app's script.

import { toPackageUrl } from '../protocol/formats/webxdc/urls.ts'
import type { UrlMap } from '../protocol/markup-urls.ts'
import { localiseRequests, shimWorkers, type WorkerConfig } from './webxdc/requests.ts'

const scope = self as unknown as { wavehostWorker: WorkerConfig; importScripts(...urls: string[]): void }
const { wavehostWorker: config, importScripts } = scope

/** This worker's real location is a blob: URL, against which relative URLs cannot be resolved. */
const local: UrlMap = (url) => new URL(toPackageUrl(url, config.root, config.base), config.base).href

/** Imports the app's module. Messages are buffered until it has run, as they are in a real module worker. */
async function runModule(): Promise<void> {
  const early: MessageEvent[] = []
  const hold = (event: MessageEvent): void => {
    event.stopImmediatePropagation()
    early.push(event)
  }
  addEventListener('message', hold)
  await import(/* @vite-ignore */ config.url).catch(reportError)
  removeEventListener('message', hold)
  for (const { data, ports } of early) dispatchEvent(new MessageEvent('message', { data, ports: [...ports] }))
}

Object.defineProperty(self, 'location', { value: new URL(config.base) })
scope.importScripts = (...urls) => importScripts(...urls.map((url) => local(String(url))))
localiseRequests(local)
if ('Worker' in self) shimWorkers(config, local, () => config.base)
if (config.isModule) void runModule()
else importScripts(config.url)

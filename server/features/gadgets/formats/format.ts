// What the server needs to know of a gadget format. Nothing outside this folder asks which format a gadget has.

import type { Request, Response } from 'express'
import type { FormatDetails } from '../../../../protocol/formats/index.ts'
import type { OutboundRequest, OutboundResponse } from '../../../../protocol/formats/xml.ts'
import type { Limits } from '../../../../protocol/limits.ts'
import type { Manifest } from '../../../../protocol/manifest.ts'
import type { GadgetInfo } from '../../../../protocol/routes/gadgets.ts'
import type { Entry } from '../../../../protocol/state.ts'
import type { Rates } from '../../../auth/rates.ts'
import type { Site } from '../../../auth/site.ts'
import type { Files } from '../../../base/files.ts'
import type { OutboundHttp } from '../../../base/outbound-http.ts'
import type { Store } from '../../../storage/store.ts'
import type { GadgetSummary } from '../../../storage/tables/inbox/activities.ts'
import type { Room } from '../../../sync/room/room.ts'

/** A request from a frame for one of a package's files. The response already has the frame's confining headers. */
export interface FileRequest {
  request: Request
  response: Response
  packageId: string
  path: string
}

export interface FileServerParts {
  store: Store
  site: Site
  rates: Rates
  outbound: OutboundHttp
  limits: Limits
  assets: string
  /** Serves one of the SDK's scripts under a URL that holds its hash. */
  publishScript(name: string): { url: string; source: string }
}

export interface FileServer {
  serveFile(file: FileRequest): Promise<void>
  /** Makes an HTTP request on a gadget's behalf, if the format allows that. */
  makeRequest?(packageId: string, request: OutboundRequest): Promise<OutboundResponse>
}

/** Something in a package that will not work in its frame, for its developer. */
export interface Flaw {
  text: string
  /** Whether `wavehost pack` refuses the package for it. */
  isFatal: boolean
}

export interface GadgetFormat {
  /** The format's name, worded to begin a sentence. */
  label: string
  /** Whether a stored manifest, or an instance, is in this format. */
  matches(gadget: FormatDetails): boolean
  /** What the API adds to a package of this format. */
  info?: Partial<GadgetInfo>
  createFileServer(parts: FileServerParts): FileServer
  findFlaws(files: Files, manifest: Manifest): Promise<Flaw[]>
  /** How `wavehost pack` writes it. */
  archive: { defaultName: string; ending: string; omits: string[] }
  /** Set if the state is a list of updates that nobody may change or drop. */
  appendOnly?: {
    isUpdateKey(key: string): boolean
    /** The same updates as though one person had sent them all, for a duplicate of the wave. */
    asSentBy(senderId: string, state: Entry[]): Entry[]
  }
  /** Brings an instance's inbox summary up to a version. */
  summarize?(store: Store, room: Room, instanceId: string, version: number): Promise<GadgetSummary>
}

export const ZIP_ARCHIVE = { defaultName: 'gadget.zip', ending: '.zip', omits: [] }

import type { AppHostMessage } from './formats/webxdc/messages.ts'
import type { OutboundResponse } from './formats/xml.ts'
import type { Participant } from './outline.ts'
import { isTerms, type Round, type Terms } from './rounds.ts'
import type { Delta, DeltaWithAuthors } from './state.ts'
import type { WriteRule } from './write-rules.ts'

/** A frame's sandbox flags, used both in the iframe's attribute and in the CSP header of every file that it loads. */
export const SANDBOX = 'allow-scripts allow-forms allow-modals'

/** A frame posts this to its parent with a port, each time it loads. All else goes over that port. */
export const HELLO = 'wavehost:hello'

export const LOG_LEVELS = ['debug', 'info', 'warning', 'error'] as const
export type LogLevel = (typeof LOG_LEVELS)[number]

export const MAX_TEXT_LENGTH = 2000

/** Who is in the wave, as a frame learns it. Avatars are absolute URLs. */
export interface FramePeople {
  participants: Participant[]
  /** One of `participants`, except on a published page. */
  viewer: Participant
}

export type Mode = 'view' | 'edit' | 'playback'

export type HostMessage =
  | {
      type: 'start'
      state: DeltaWithAuthors
      rounds: Round[]
      company: FramePeople
      writeRules: WriteRule[]
      addedBy: string
      isPlayback: boolean
      locale: string
      /** The origins that an editor has accepted for the instance. Pages of the first release do not send this. */
      network?: string[]
      /**
       * The prefix of the ids that the frame generates. It has a fixed length, and is new with each load of the frame.
       */
      seed: string
    }
  | { type: 'state'; changes: DeltaWithAuthors }
  | { type: 'rounds'; rounds: Round[] }
  | { type: 'broadcast'; text: string; senderId: string }
  | { type: 'company'; company: FramePeople }
  | { type: 'mode'; mode: Mode }
  /** The first of these holds the whole private state, once the frame has asked to watch it. */
  | { type: 'privateState'; changes: Delta }
  | { type: 'outcome'; id: number; refusal?: string; answer?: OutboundResponse }
  | AppHostMessage

/** A request from a frame, which the host answers with an `outcome` message. */
export type FrameRequest =
  | { type: 'delta' | 'privateDelta'; delta: Delta; fromCallback: boolean }
  /** The request is JSON, which only the server reads. */
  | { type: 'request'; text: string }
  | RoundRequest

export type RoundRequest =
  { type: 'openRound'; terms: Terms } | { type: 'answerRound'; json: string | null } | { type: 'closeRound' }

/** A frame's status reports, which the host shows on its card. */
export type Report =
  | { type: 'loaded' | 'hasModes' }
  | { type: 'height' | 'width'; pixels: number }
  | { type: 'error' | 'title' | 'snippet' | 'link'; text: string }
  | { type: 'log'; level: LogLevel; text: string }

export type FrameMessage =
  | Report
  | { type: 'watchPrivate' }
  | { type: 'broadcast'; text: string }
  /** For the host's webxdc layer, which parses the request itself. */
  | { type: 'app'; request: unknown }
  | (FrameRequest & { id: number })

function isDelta(delta: unknown): delta is Delta {
  if (!Array.isArray(delta)) return false
  // A loop, since `every` would skip the holes of a sparse array.
  for (const change of delta) {
    if (!Array.isArray(change) || typeof change[0] !== 'string') return false
    if (change[1] !== null && typeof change[1] !== 'string') return false
  }
  return true
}

/** A frame runs untrusted code, so every message from it is validated here. Returns `undefined` for an invalid one. */
export function parseFrameMessage(data: unknown): FrameMessage | undefined {
  if (typeof data !== 'object' || data === null) return undefined
  const { type, id, delta, fromCallback, pixels, text, level, terms, json, request } = data as Record<
    string,
    unknown
  >
  switch (type) {
    case 'loaded':
    case 'hasModes':
    case 'watchPrivate':
      return { type }
    case 'delta':
    case 'privateDelta':
      return typeof id === 'number' && isDelta(delta)
        ? { type, id, delta, fromCallback: !!fromCallback }
        : undefined
    case 'request':
      return typeof id === 'number' && typeof text === 'string' ? { type, id, text } : undefined
    case 'app':
      return { type, request }
    case 'broadcast':
      return typeof text === 'string' ? { type, text } : undefined
    case 'openRound': {
      const { reveal, mostChoices } = Object(terms) as Record<string, unknown>
      const known = { reveal, mostChoices }
      return typeof id === 'number' && isTerms(known) ? { type, id, terms: known } : undefined
    }
    case 'answerRound':
      return typeof id === 'number' && (json === null || typeof json === 'string')
        ? { type, id, json }
        : undefined
    case 'closeRound':
      return typeof id === 'number' ? { type, id } : undefined
    case 'height':
    case 'width':
      return typeof pixels === 'number' && pixels >= 0 ? { type, pixels } : undefined
    case 'error':
    case 'title':
    case 'snippet':
    case 'link':
      return typeof text === 'string' ? { type, text: text.slice(0, MAX_TEXT_LENGTH) } : undefined
    case 'log': {
      const known = LOG_LEVELS.find((name) => name === level)
      return known && typeof text === 'string'
        ? { type, level: known, text: text.slice(0, MAX_TEXT_LENGTH) }
        : undefined
    }
    default:
      return undefined
  }
}

// The page's end of the message port to a gadget's frame. Messages are declared and parsed in `protocol/bridge.ts`.
// A request is handled in `answer`, a report in `applyReport` in `gadget-frame.tsx`, and any other message in
// `receive`. The type checker fails until a new message has its case in one of the three.

import { computed, effect } from '@preact/signals'
import {
  type FrameMessage,
  type FrameRequest,
  HELLO,
  type HostMessage,
  parseFrameMessage,
  type Report,
} from '../../protocol/bridge.ts'
import { broadcastLimitsOf } from '../../protocol/formats/index.ts'
import { checkLimit } from '../../protocol/limits.ts'
import type { Instance } from '../../protocol/outline.ts'
import { isRoundKey } from '../../protocol/rounds.ts'
import { byteLength, type Delta, type DeltaWithAuthors, wellFormed } from '../../protocol/state.ts'
import { messageOf } from '../client/api.ts'
import { LOCALE } from '../ui/page-info.ts'
import type { FrameStatus } from './frame-status.ts'
import { FrameRounds } from './rounds.ts'
import type { FrameSource } from './source.ts'
import { latestOnly, Throttle, type ThrottleOptions } from './throttle.ts'

/** How long an extension's port stays open after its frame is removed, since a page may save as it unloads. */
const CLOSE_DELAY_MS = 2000

type Answer = Extract<HostMessage, { type: 'outcome' }>['answer']

/**
 * Handles the messages that only one gadget format uses. It is called for each page that loads in the frame, and
 * returns the handler for that page's requests.
 */
export type BridgeExtension = (send: (message: HostMessage) => void) => (request: unknown) => void

export interface BridgeOptions {
  instance: Instance
  source: FrameSource
  status: FrameStatus
  extension?: BridgeExtension
  /** A page in the frame has connected. This is called again after each reload or navigation in the frame. */
  onHello(): void
  onReport(report: Report): void
}

/** Connects a frame to its own instance and to nothing else. Returns a function that disconnects it. */
export function bridge(frame: HTMLIFrameElement, options: BridgeOptions): () => void {
  let closePort: (() => void) | undefined

  // Every frame's origin is "null", so only the sending window says which one this is.
  function onMessage({ source: sender, data, ports: [port] }: MessageEvent<unknown>): void {
    if (sender !== frame.contentWindow || data !== HELLO || !port) return
    closePort?.()
    options.onHello()
    closePort = servePort(port, options)
  }

  addEventListener('message', onMessage)
  return () => {
    removeEventListener('message', onMessage)
    closePort?.()
  }
}

/** Sealed answers are stored in private states. A frame may use them only through the rounds API. */
function withoutAnswers(delta: Delta): Delta {
  return delta.filter(([key]) => !isRoundKey(key))
}

function randomSeed(): string {
  return Array.from(crypto.getRandomValues(new Uint32Array(12)), (number) => (number % 36).toString(36)).join(
    '',
  )
}

function servePort(
  port: MessagePort,
  { instance, source, status, extension, onReport }: BridgeOptions,
): () => void {
  const send = (message: HostMessage): void => port.postMessage(message)
  const throttled = (submit: ThrottleOptions['submit'], maxBytes: number): Throttle =>
    new Throttle({
      submit,
      maxBytes,
      delayedWrites: source.delayedWrites,
      onSlowed: () => status.log('warning', 'The gadget writes so often that it is being slowed down.'),
    })
  const sharedWrites = throttled(async (delta) => source.submit(instance.id, delta), source.limits.delta)
  const privateWrites = throttled(
    async (delta) => source.privateStates.submit(instance.id, withoutAnswers(wellFormed(delta))),
    source.limits.private,
  )

  const rounds = new FrameRounds(instance.id, source, status.round, (rounds) =>
    send({ type: 'rounds', rounds }),
  )
  const sendBroadcast = latestOnly((text: string) => source.broadcasts.send(instance.id, text))

  function forFrame(changes: DeltaWithAuthors): DeltaWithAuthors {
    const directory = source.directory.peek()
    return rounds.takeRoundKeys(changes).map((change) => {
      const [key, value, author] = change
      const known = author && directory.idForGadgets(author)
      return known === author ? change : [key, value, known]
    })
  }

  function flush(): void {
    sharedWrites.flush()
    privateWrites.flush()
  }
  addEventListener('pagehide', flush)

  function showRefusal(refusal: unknown): never {
    status.fail({ type: 'refused', text: messageOf(refusal) })
    throw refusal
  }

  /** Carries out what the frame has asked for. The result, or the exception, goes back to it as an `outcome`. */
  async function answer(request: FrameRequest): Promise<Answer> {
    switch (request.type) {
      case 'delta':
        // Each delta is checked before the throttle can merge it with others. The replica reports later refusals.
        try {
          source.check(instance.id, request.delta)
        } catch (refusal) {
          showRefusal(refusal)
        }
        return void (await sharedWrites.push(request.delta, request.fromCallback))
      case 'privateDelta':
        return void (await privateWrites.push(request.delta, request.fromCallback))
      case 'request':
        return source.call('POST /waves/:wave/gadgets/:instance/requests', {
          wave: source.waveId,
          instance: instance.id,
          body: new Blob([request.text]),
        })
      case 'openRound':
      case 'answerRound':
      case 'closeRound':
        return void (await rounds.handle(request).catch(showRefusal))
    }
  }

  function broadcast(text: string): void {
    try {
      checkLimit(broadcastLimitsOf(instance, source.limits), 'broadcast', byteLength(text))
      sendBroadcast(text)
    } catch (refusal) {
      status.log('error', messageOf(refusal))
    }
  }

  const sendToExtension = extension?.(send)
  let stopPrivate: (() => void) | undefined

  function receive(message: FrameMessage): void {
    if ('id' in message) {
      answer(message).then(
        (answer) => send({ type: 'outcome', id: message.id, answer }),
        (refusal: unknown) => send({ type: 'outcome', id: message.id, refusal: messageOf(refusal) }),
      )
      return
    }
    switch (message.type) {
      case 'watchPrivate':
        stopPrivate ??= source.privateStates.watch(instance.id, (changes) =>
          send({ type: 'privateState', changes: withoutAnswers(changes) }),
        )
        break
      case 'broadcast':
        broadcast(message.text)
        break
      case 'app':
        sendToExtension?.(message.request)
        break
      default:
        onReport(message)
    }
  }

  port.onmessage = ({ data }: MessageEvent<unknown>) => {
    const message = parseFrameMessage(data)
    if (message) receive(message)
  }

  const stopMode = effect(() =>
    send({ type: 'mode', mode: source.isPlayback ? 'playback' : status.mode.value }),
  )
  const stopState = source.watch(instance.id, (changes) =>
    send({ type: 'state', changes: forFrame(changes) }),
  )
  const stopBroadcasts = source.broadcasts.watch(instance.id, (text, senderId) =>
    send({ type: 'broadcast', text, senderId }),
  )
  const company = computed(() => source.directory.value.framePeopleFor(source.viewer.value))
  send({
    type: 'start',
    state: forFrame(source.stateOf(instance.id)),
    rounds: rounds.rounds,
    locale: LOCALE,
    seed: randomSeed(),
    company: company.peek(),
    writeRules: instance.writeRules,
    network: instance.isNetworkOpen ? instance.network : [],
    addedBy: source.directory.peek().idForGadgets(instance.addedBy),
    isPlayback: source.isPlayback,
  })

  // The people are compared as JSON, so that a new title or a reconnection does not send them again.
  let lastSent = JSON.stringify(company.peek())
  const stopPeople = effect(() => {
    const people = JSON.stringify(company.value)
    if (people !== lastSent) send({ type: 'company', company: company.value })
    lastSent = people
  })

  return () => {
    for (const stop of [stopMode, stopState, stopPeople, stopPrivate, stopBroadcasts]) stop?.()
    rounds.stop()
    removeEventListener('pagehide', flush)
    flush()
    if (extension) setTimeout(() => port.close(), CLOSE_DELAY_MS)
    else port.close()
  }
}

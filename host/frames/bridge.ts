import { computed, effect } from '@preact/signals'
import {
  HELLO,
  type HostMessage,
  parseFrameMessage,
  type Question,
  type Report,
} from '../../protocol/bridge.ts'
import { checkLimit } from '../../protocol/limits.ts'
import type { Instance } from '../../protocol/outline.ts'
import { isRoundKey } from '../../protocol/rounds.ts'
import { byteLength, type Delta, type SignedDelta, wellFormed } from '../../protocol/state.ts'
import { broadcastLimitsOf } from '../../protocol/webxdc/app.ts'
import type { OutsideAnswer } from '../../protocol/xml-gadget.ts'
import { messageOf } from '../client/api.ts'
import { LOCALE } from './formats/xml/frame-url.ts'
import type { FrameStatus } from './frame-status.ts'
import { FrameRounds } from './rounds.ts'
import type { FrameSource } from './source.ts'
import { latestOnly, Throttle, type ThrottleOptions } from './throttle.ts'

const LAST_WORDS_MS = 2000

/** The host's side of what one format of gadget adds. It is called for each page, and returns what hears its requests. */
export type BridgeExtension = (send: (message: HostMessage) => void) => (request: unknown) => void

export interface BridgeOptions {
  instance: Instance
  source: FrameSource
  status: FrameStatus
  extension?: BridgeExtension
  /** A page in the frame has reached the SDK: the first, or one that it reloaded or went on to. */
  onHello(): void
  onReport(report: Report): void
}

/** Connects a frame to its own instance and to nothing else. Returns a way to disconnect it. */
export function bridge(frame: HTMLIFrameElement, ends: BridgeOptions): () => void {
  let hangUp: (() => void) | undefined

  // Every frame's origin is "null", so only the sending window says which one this is.
  function onMessage({ source: sender, data, ports: [port] }: MessageEvent<unknown>): void {
    if (sender !== frame.contentWindow || data !== HELLO || !port) return
    hangUp?.()
    ends.onHello()
    hangUp = converse(port, ends)
  }

  addEventListener('message', onMessage)
  return () => {
    removeEventListener('message', onMessage)
    hangUp?.()
  }
}

/** Sealed answers are kept in private states, and a frame reaches them only as rounds. */
function withoutAnswers(delta: Delta): Delta {
  return delta.filter(([key]) => !isRoundKey(key))
}

function randomSeed(): string {
  return Array.from(crypto.getRandomValues(new Uint32Array(12)), (number) => (number % 36).toString(36)).join(
    '',
  )
}

function converse(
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
  const shared = throttled(async (delta) => source.submit(instance.id, delta), source.limits.delta)
  const privateState = throttled(
    async (delta) => source.privateStates.submit(instance.id, withoutAnswers(wellFormed(delta))),
    source.limits.private,
  )

  const rounds = new FrameRounds(instance.id, source, status.round, (rounds) =>
    send({ type: 'rounds', rounds }),
  )
  const broadcast = latestOnly((text: string) => source.broadcasts.send(instance.id, text))

  function forFrame(changes: SignedDelta): SignedDelta {
    const directory = source.directory.peek()
    return rounds.takeRoundKeys(changes).map((change) => {
      const [key, value, author] = change
      const known = author && directory.idForGadgets(author)
      return known === author ? change : [key, value, known]
    })
  }

  function flush(): void {
    shared.flush()
    privateState.flush()
  }
  addEventListener('pagehide', flush)

  async function answer(question: Question): Promise<OutsideAnswer | undefined> {
    if (question.type === 'request') {
      return source.call(
        'POST',
        `waves/${source.waveId}/gadgets/${instance.id}/requests`,
        new Blob([question.text]),
      )
    }
    try {
      // Each is checked before it can be merged with others. Those that fail later are the replica's losses.
      if (question.type === 'delta') source.check(instance.id, question.delta)
      if (!('delta' in question)) return void (await rounds.handle(question))
    } catch (refusal) {
      status.fail({ type: 'refused', text: messageOf(refusal) })
      throw refusal
    }
    await (question.type === 'delta' ? shared : privateState).push(question.delta, question.fromCallback)
    return undefined
  }

  const hearApp = extension?.(send)
  let stopPrivate: (() => void) | undefined
  port.onmessage = ({ data }: MessageEvent<unknown>) => {
    const message = parseFrameMessage(data)
    if (message?.type === 'watchPrivate') {
      stopPrivate ??= source.privateStates.watch(instance.id, (changes) =>
        send({ type: 'privateState', changes: withoutAnswers(changes) }),
      )
    } else if (message?.type === 'app') {
      hearApp?.(message.request)
    } else if (message?.type === 'broadcast') {
      try {
        checkLimit(broadcastLimitsOf(instance, source.limits), 'broadcast', byteLength(message.text))
        broadcast(message.text)
      } catch (refusal) {
        status.log('error', messageOf(refusal))
      }
    } else if (message && 'id' in message) {
      answer(message).then(
        (answer) => send({ type: 'outcome', id: message.id, answer }),
        (refusal: unknown) => send({ type: 'outcome', id: message.id, refusal: messageOf(refusal) }),
      )
    } else if (message) {
      onReport(message)
    }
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
  const company = computed(() => source.directory.value.companyFor(source.viewer.value))
  send({
    type: 'start',
    state: forFrame(source.stateOf(instance.id)),
    rounds: rounds.rounds,
    locale: LOCALE,
    seed: randomSeed(),
    company: company.peek(),
    writeRules: instance.writeRules,
    addedBy: source.directory.peek().idForGadgets(instance.addedBy),
    isPlayback: source.isPlayback,
  })

  // Compared as text, so that a new title or a reconnection is not news of people.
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
    // An app saves as its frame is taken away.
    if (extension) setTimeout(() => port.close(), LAST_WORDS_MS)
    else port.close()
  }
}

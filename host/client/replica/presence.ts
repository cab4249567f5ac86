import { signal } from '@preact/signals-core'
import { Awareness, applyAwarenessUpdate, encodeAwarenessUpdate } from 'y-protocols/awareness'
import type * as Y from 'yjs'

/** Where someone is in a message. The two ends are Yjs's relative positions, as JSON. */
export interface Caret {
  message: string
  anchor: unknown
  head: unknown
}

/** The server sets the id and the name. The caret comes from the other client, and is not to be trusted. */
export interface RemoteCaret extends Caret {
  client: number
  id: string
  name: string
}

/**
 * Who is editing what. Unlike y-websocket's own awareness, it announces nothing while its owner only reads,
 * and never sends back what it hears.
 */
export class Presence {
  readonly carets = signal<readonly RemoteCaret[]>([])
  private awareness: Awareness | undefined

  /** Starts anew for a document. Returns the handler for the server's presence frames. */
  attach(doc: Y.Doc, send: (payload: Uint8Array) => void): (payload: Uint8Array) => void {
    this.close()
    const awareness = new Awareness(doc)
    awareness.setLocalState(null)
    awareness.on(
      'update',
      ({ added, updated, removed }: Record<'added' | 'updated' | 'removed', number[]>) => {
        if ([...added, ...updated, ...removed].includes(doc.clientID))
          send(encodeAwarenessUpdate(awareness, [doc.clientID]))
      },
    )
    awareness.on('change', (_: unknown, origin: unknown) => {
      if (origin === 'local') return
      this.carets.value = [...awareness.getStates()].flatMap(([client, { user, caret }]) =>
        client !== doc.clientID && typeof caret?.message === 'string'
          ? [
              {
                message: caret.message,
                anchor: caret.anchor,
                head: caret.head,
                client,
                id: user.id,
                name: user.name,
              },
            ]
          : [],
      )
    })
    this.awareness = awareness
    return (payload) => applyAwarenessUpdate(awareness, payload, 'server')
  }

  get caret(): Caret | undefined {
    return this.awareness?.getLocalState()?.caret
  }

  announce(caret: Caret | undefined): void {
    if (caret || this.caret) this.awareness?.setLocalState(caret ? { caret } : null)
  }

  close(): void {
    this.announce(undefined)
    this.awareness?.destroy()
    this.carets.value = []
  }
}

// The body of a webxdc app's card: the frame, the app's info lines and what it offers to the chat.
import './app.css'
import { useSignalEffect } from '@preact/signals'
import type { VNode } from 'preact'
import { useEffect, useLayoutEffect, useMemo, useState } from 'preact/hooks'
import type { ChatOffer } from '../../../../protocol/formats/webxdc/messages.ts'
import { pageAt } from '../../../../protocol/formats/webxdc/urls.ts'
import { formatSize } from '../../../../protocol/limits.ts'
import type { BodyProps } from '../../format.ts'
import { GadgetFrame } from '../../gadget-frame.tsx'
import { ReadOnlySource } from '../../source.ts'
import { appBridge } from './app-bridge.ts'
import { AppSummary, type InfoLine } from './app-summary.ts'

const COLLAPSED_LINES = 3

/**
 * Shows the text or file that an app offers, and does nothing with it until the person clicks. The blob's type forces
 * a download, so the file is never displayed in the page's origin.
 */
function Offer({
  offer,
  onCompose,
  onClose,
}: Pick<BodyProps, 'onCompose'> & { offer: ChatOffer; onClose(): void }): VNode {
  const { text, file } = offer
  const url = useMemo(
    () => file && URL.createObjectURL(new Blob([file], { type: 'application/octet-stream' })),
    [file],
  )
  useEffect(() => () => url && URL.revokeObjectURL(url), [url])
  function compose(): void {
    onClose()
    onCompose?.(offer)
  }
  return (
    <div class="note app-offer" role="status">
      <p>
        The app offers {file && <bdi>{`${file.name} (${formatSize(file.size)})`}</bdi>}
        {file && text && ' and '}
        {text && <q dir="auto">{text.length > 300 ? `${text.slice(0, 300)}…` : text}</q>}
      </p>
      {file && (
        <a href={url} download={file.name}>
          Save the file
        </a>
      )}
      {onCompose && (
        <button type="button" onClick={compose}>
          Put it in a message
        </button>
      )}
      <button type="button" class="quiet" onClick={onClose}>
        Dismiss
      </button>
    </div>
  )
}

function InfoItem({
  line,
  name,
  onOpen,
}: {
  line: InfoLine
  name: string | undefined
  onOpen?(): void
}): VNode {
  const { info, notice } = line
  return (
    <li>
      <span>
        {notice && <span class="tag unread">For you</span>} {info && <bdi>{info}</bdi>}{' '}
        {notice && notice !== info && <strong dir="auto">{notice}</strong>}
      </span>
      <bdi class="hint">{name}</bdi>
      {onOpen && (
        <button type="button" class="quiet" onClick={onOpen}>
          Open
        </button>
      )}
    </li>
  )
}

export function AppBody(props: BodyProps): VNode {
  const { format, instance, source, status, onCompose } = props
  const [offer, setOffer] = useState<ChatOffer>()
  const [page, setPage] = useState<string>()
  const [isLarge, setLarge] = useState(false)
  const [showsAll, setShowsAll] = useState(false)
  const run = `${status.restarts.value} ${instance.gadget}`
  const extension = useMemo(() => appBridge(props, setOffer), [run])
  const appSummary = useMemo(() => new AppSummary(instance.id, source), [])
  // webxdc cannot tell an app that an update was removed, so playback restarts the app. In a live wave an update is
  // removed only if it was refused, and the person is told of that.
  useLayoutEffect(() => appSummary.follow(() => source instanceof ReadOnlySource && status.restart()), [])
  useSignalEffect(() => {
    const { document, summary } = appSummary.heading.value
    status.snippet.value = [document, summary].filter(Boolean).join(' · ')
  })

  function opener({ href }: InfoLine): (() => void) | undefined {
    const url = href === undefined ? undefined : pageAt(href, format.frameUrl(instance, source))
    if (url === undefined) return undefined
    return () => {
      setPage(url)
      status.restart()
    }
  }
  function compose(offer: ChatOffer): void {
    setLarge(false)
    onCompose?.(offer)
  }
  const lines = appSummary.lines.value
  const { sourceUrl } = instance.webxdc ?? {}

  return (
    <div class={isLarge ? 'app large' : 'app'}>
      {offer && <Offer offer={offer} onCompose={onCompose && compose} onClose={() => setOffer(undefined)} />}
      <GadgetFrame
        key={run}
        format={format}
        instance={instance}
        source={source}
        status={status}
        extension={extension}
        url={page}
      />
      {lines.length > 0 && (
        <ol class="app-lines" aria-label="News from the app">
          {lines.slice(showsAll ? 0 : -COLLAPSED_LINES).map((line) => (
            <InfoItem
              key={line.key}
              line={line}
              name={source.directory.value.nameOf(line.author ?? '')}
              onOpen={opener(line)}
            />
          ))}
        </ol>
      )}
      <footer>
        {lines.length > COLLAPSED_LINES && (
          <button type="button" class="quiet" onClick={() => setShowsAll(!showsAll)}>
            {showsAll ? 'Fewer lines' : 'Earlier lines'}
          </button>
        )}
        {sourceUrl && (
          <button
            type="button"
            class="quiet"
            onClick={() => Object.assign(status.link, { value: sourceUrl })}
          >
            Source code
          </button>
        )}
        <button type="button" class="quiet" onClick={() => setLarge(!isLarge)}>
          {isLarge ? 'Back to the wave' : 'Fill the window'}
        </button>
      </footer>
    </div>
  )
}

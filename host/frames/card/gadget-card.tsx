import type { ComponentChildren, VNode } from 'preact'
import { useEffect, useMemo, useState } from 'preact/hooks'
import type { Instance } from '../../../protocol/outline.ts'
import { atLeast, type Role } from '../../../protocol/roles.ts'
import { Dialog } from '../../ui/dialog.tsx'
import { Waiting } from '../../ui/states.tsx'
import type { MessageOffer } from '../format.ts'
import { formatOf } from '../formats/index.ts'
import { type FrameError, FrameStatus } from '../frame-status.ts'
import { GadgetFrame } from '../gadget-frame.tsx'
import type { FrameSource } from '../source.ts'
import { LogPanel } from './log-panel.tsx'
import { NetworkNote, RoundNote } from './notes.tsx'

function describe(error: FrameError): string {
  if (error.type === 'silent') return 'This gadget did not start.'
  return `${error.type === 'threw' ? 'This gadget hit an error:' : 'That change was not saved.'} ${error.text}`
}

/** An error that gets no banner is still in the log. */
function needsBanner({ type }: FrameError, instance: Instance, viewerId: string, role: Role): boolean {
  // Gadgets also write unprompted, and a viewer already knows that they cannot make changes.
  if (type === 'refused') return role !== 'viewer'
  // Many gadgets written for other hosts throw and then work. Only those who could replace one are told.
  return (
    type === 'silent' ||
    !formatOf(instance).hasHarmlessExceptions ||
    instance.addedBy === viewerId ||
    atLeast(role, 'editor')
  )
}

function ErrorBanner({ status, error }: { status: FrameStatus; error: FrameError }): VNode {
  const dismiss = (): void => {
    status.error.value = undefined
  }
  return (
    <div class="banner" role="alert">
      <p>{describe(error)}</p>
      <div class="row">
        {error.type !== 'silent' && (
          <button type="button" class="quiet" onClick={dismiss}>
            Dismiss
          </button>
        )}
        {error.type !== 'refused' && (
          <button type="button" onClick={() => status.restart()}>
            Restart
          </button>
        )}
      </div>
    </div>
  )
}

/** A link could leak the gadget's state in its URL, so the person sees the whole URL and must click it themselves. */
function LinkOffer({ status }: { status: FrameStatus }): VNode | null {
  const url = status.link.value
  if (!url) return null
  const close = (): void => {
    status.link.value = undefined
  }
  return (
    <div class="note" role="status">
      <p>
        This link leads out of Wavehost:{' '}
        <a href={url} target="_blank" rel="noopener noreferrer" onClick={() => setTimeout(close)}>
          {url}
        </a>
      </p>
      <button type="button" class="quiet" onClick={close}>
        Dismiss
      </button>
    </div>
  )
}

/** Restarts a frame that failed to load during an outage, once the server is back. */
function useRestartAfterOutage(source: FrameSource, status: FrameStatus): void {
  const isOffline = source.isOffline.value
  useEffect(() => {
    if (!isOffline) return undefined
    return () => (status.starting.value || status.error.value?.type === 'silent') && status.restart()
  }, [isOffline])
}

interface GadgetCardProps {
  instance: Instance
  source: FrameSource
  /** Shown after the title. */
  tags?: ComponentChildren
  /** The post's buttons and menu. */
  actions?: ComponentChildren
  /** For a caller that wants the log to outlive the package. */
  status?: FrameStatus
  /** Begins a message with what the gadget offers. */
  onCompose?(offer: MessageOffer): void
}

export function GadgetCard({
  instance,
  source,
  tags,
  actions,
  status: given,
  onCompose,
}: GadgetCardProps): VNode {
  const { id: viewerId, role } = source.viewer.value
  const status = useMemo(() => given ?? new FrameStatus(), [given ?? instance.gadget])
  const showingLog = status.showsLog.value
  const setShowingLog = (isShown: boolean): void => {
    status.showsLog.value = isShown
  }
  const [showingSettings, setShowingSettings] = useState(false)
  useRestartAfterOutage(source, status)

  const isEditor = atLeast(role, 'editor')
  const isEditing = status.mode.value === 'edit'
  const setEditing = (editing: boolean): void => {
    status.mode.value = editing ? 'edit' : 'view'
  }
  useEffect(() => setEditing(false), [isEditor])
  const error = status.error.value
  const format = formatOf(instance)
  const icon = format.iconOf?.(instance)
  const SettingsForm = format.settingsFormOf?.(instance)
  const title = status.title.value.trim() || instance.title

  return (
    <article class="card gadget" aria-label={title}>
      <header>
        {icon && <img class="icon" src={icon} alt="" />}
        <div class="heading">
          <h2>
            {title} {status.snippet.value && <span class="snippet">· {status.snippet.value}</span>}
          </h2>
          {tags}
        </div>
        {isEditor && status.hasModes.value && (
          <button type="button" class="quiet" onClick={() => setEditing(!isEditing)}>
            {isEditing ? 'Done' : 'Edit'}
          </button>
        )}
        {isEditor && SettingsForm && (
          <button type="button" class="quiet" onClick={() => setShowingSettings(true)}>
            Settings
          </button>
        )}
        {(isEditor || showingLog || status.lines.value.length > 0) && (
          <button
            type="button"
            class="quiet"
            aria-expanded={showingLog}
            onClick={() => setShowingLog(!showingLog)}
          >
            Log
          </button>
        )}
        {actions}
      </header>
      {error && needsBanner(error, instance, viewerId, role) && <ErrorBanner status={status} error={error} />}
      <LinkOffer status={status} />
      <NetworkNote instance={instance} />
      <RoundNote round={status.round.value} />
      {instance.isBlocked ? (
        <p class="empty">An admin has blocked this gadget. What has been entered in it is kept.</p>
      ) : !source.knowsState(instance.id) ? (
        <Waiting>This gadget starts when the server can be reached.</Waiting>
      ) : format.Body ? (
        <format.Body
          key={instance.gadget}
          format={format}
          instance={instance}
          source={source}
          status={status}
          onCompose={onCompose}
        />
      ) : (
        <GadgetFrame
          key={`${status.restarts.value} ${instance.gadget} ${instance.isNetworkOpen}`}
          format={format}
          instance={instance}
          source={source}
          status={status}
        />
      )}
      {showingLog && <LogPanel status={status} />}
      {showingSettings && SettingsForm && (
        <Dialog title={`Settings of ${instance.title}`} onClose={() => setShowingSettings(false)}>
          <SettingsForm instance={instance} source={source} onDone={() => setShowingSettings(false)} />
        </Dialog>
      )}
    </article>
  )
}

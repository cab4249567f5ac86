import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { Outline } from '../../../protocol/outline.ts'
import { pathOf } from '../../client/api.ts'
import { Dialog } from '../../ui/dialog.tsx'
import { type Choice, Menu } from '../../ui/menu.tsx'
import type { ConversationState } from '../conversation/conversation-state.ts'
import { SHORTCUTS } from '../conversation/shortcuts.ts'
import { Robots } from '../robots/robots.tsx'
import { Duplicate } from './duplicate.tsx'
import { People, PeopleButton } from './people.tsx'
import { Publish } from './publish.tsx'
import { Settings } from './settings.tsx'
import { Share } from './share.tsx'
import { USAGE_TITLE, Usage } from './usage.tsx'

function Shortcuts(): VNode {
  const keys = { ...SHORTCUTS, 'Ctrl+Enter': 'Post the draft, or finish editing', Esc: 'Leave the editor' }
  return (
    <ul class="rows">
      {Object.entries(keys).map(([key, meaning]) => (
        <li key={key}>
          <div>{meaning}</div>
          <kbd>{key.length === 1 ? key.toUpperCase() : key}</kbd>
        </li>
      ))}
    </ul>
  )
}

/** Who is in the wave, and what can be done to it as a whole. */
export function WaveBar({
  conversation,
  outline,
  onPlayback,
}: {
  conversation: ConversationState
  outline: Outline
  onPlayback?(): void
}): VNode {
  const { replica } = conversation
  const { waveId } = replica
  const { title, participants } = outline
  const isOwner = conversation.role.value === 'owner'
  const [open, setOpen] = useState<keyof typeof dialogs>()
  const close = (): void => setOpen(undefined)

  const dialogs = {
    People: <People replica={replica} participants={participants} isOwner={isOwner} />,
    'Invite people': isOwner && <Share waveId={waveId} />,
    'Wave settings': isOwner && <Settings waveId={waveId} title={title} onRenamed={close} />,
    'Publish or embed': isOwner && <Publish waveId={waveId} outline={outline} />,
    Robots: isOwner && <Robots waveId={waveId} />,
    [USAGE_TITLE]: isOwner && <Usage replica={replica} />,
    'Duplicate as a template': <Duplicate waveId={waveId} title={title} />,
    'Keyboard shortcuts': <Shortcuts />,
  }
  const opener = (label: keyof typeof dialogs): Choice | false =>
    dialogs[label] && { label, run: () => setOpen(label) }
  const choices = (): Array<Choice | false> => [
    conversation.unread.posts.peek().size > 0 && {
      label: 'Mark all as read',
      run: () => conversation.unread.markAllRead(),
    },
    opener('Wave settings'),
    opener('Publish or embed'),
    opener('Robots'),
    opener(USAGE_TITLE),
    opener('Duplicate as a template'),
    { label: 'Export as a zip', href: pathOf('GET /waves/:wave/export', { wave: waveId }) },
    opener('Keyboard shortcuts'),
  ]

  return (
    <div class="row wrap wave-bar">
      <PeopleButton
        participants={participants}
        here={replica.online.value}
        onClick={() => setOpen('People')}
      />
      <div class="row">
        {onPlayback && (
          <button type="button" onClick={onPlayback}>
            Playback
          </button>
        )}
        <Menu label="More for this wave" class="more" choices={choices} />
        {isOwner && (
          <button type="button" class="primary" onClick={() => setOpen('Invite people')}>
            Invite
          </button>
        )}
      </div>
      {open && dialogs[open] && (
        <Dialog title={open} onClose={close}>
          {dialogs[open]}
        </Dialog>
      )}
    </div>
  )
}

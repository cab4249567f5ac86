import type { VNode } from 'preact'
import type { Instance } from '../../../protocol/outline.ts'
import type { Row } from '../../../protocol/posts.ts'
import { atLeast } from '../../../protocol/roles.ts'
import { api, pathOf } from '../../client/api.ts'
import type { Confirmation } from '../../ui/dialog.tsx'
import { type Choice, Menu } from '../../ui/menu.tsx'
import { NETWORK_WARNING } from '../gallery/consent.tsx'
import { Repackage } from '../gallery/repackage.tsx'
import type { ConversationState } from './conversation-state.ts'

export function eraseChoice(conversation: ConversationState, row: Row, then?: () => unknown): Confirmation {
  const { path, parameters } = conversation.addressOf(row)
  return {
    label: 'Erase for good',
    question: `Erase this ${row.post.kind} for good?`,
    consequence:
      'It will be gone from the wave, its history, search and later exports. This cannot be undone. People may have read or copied it already, so change any password that it held.',
    action: () => api(`POST ${path}/erase`, parameters).then(then),
  }
}

function moves(conversation: ConversationState, row: Row): Array<Choice | false> {
  const drafts = conversation.drafts.peek()
  const siblings = conversation.rows
    .peek()
    .filter(({ id, post }) => post.parent === row.post.parent && !drafts.has(id))
  const index = siblings.findIndex(({ id }) => id === row.id)
  const before = (next: Row | undefined) => async (): Promise<void> => {
    const { path, parameters } = conversation.addressOf(row)
    await api(`POST ${path}/move`, { ...parameters, body: { before: next?.id ?? null } })
    conversation.goTo(row.id, 'nearest')
  }
  return [
    index > 0 && { label: 'Move up', run: before(siblings[index - 1]) },
    index < siblings.length - 1 && { label: 'Move down', run: before(siblings[index + 2]) },
    index > 1 && { label: 'Move to the top', run: before(siblings[0]) },
    index < siblings.length - 2 && { label: 'Move to the end', run: before(undefined) },
  ]
}

function packageChoices(instance: Instance, waveId: string): Array<Choice | false> {
  const { previous, network, isNetworkOpen } = instance
  const repackageDialog = (to?: string) => (onClose: () => void) => (
    <Repackage instance={instance} waveId={waveId} to={to} onClose={onClose} />
  )
  const connect = (): Promise<void> =>
    api('PATCH /waves/:wave/gadgets/:instance', {
      wave: waveId,
      instance: instance.id,
      body: { gadget: instance.gadget, acceptNetwork: !isNetworkOpen },
    })
  return [
    { label: 'Use another version', dialog: repackageDialog() },
    !!previous && { label: 'Go back to the last version', dialog: repackageDialog(previous) },
    isNetworkOpen && { label: 'Close its network', run: connect },
    network.length > 0 &&
      !isNetworkOpen && {
        label: 'Open its network',
        question: `Let it connect to ${network.join(', ')}?`,
        consequence: NETWORK_WARNING,
        action: connect,
      },
  ]
}

function choicesFor(conversation: ConversationState, row: Row): Array<Choice | false> {
  const { kind } = row.post
  const role = conversation.role.peek()
  const { path, parameters } = conversation.addressOf(row)
  const downloadPath = (download: 'csv' | 'json'): string =>
    pathOf('GET /waves/:wave/gadgets/:instance/state', { ...parameters, query: { download } })
  const instance = conversation.instances.peek().get(row.id)
  const title = instance?.title
  return [
    conversation.mayEdit(row.post) && { label: 'Edit', run: () => conversation.edit(row.id) },
    ...(atLeast(role, 'editor') ? moves(conversation, row) : []),
    ...(instance && atLeast(role, 'editor') ? packageChoices(instance, parameters.wave) : []),
    kind === 'gadget' && { label: 'Download as CSV', href: downloadPath('csv') },
    kind === 'gadget' && { label: 'Download as JSON', href: downloadPath('json') },
    (kind === 'gadget' ? atLeast(role, 'editor') : conversation.mayEdit(row.post)) && {
      label: 'Remove',
      question: `Remove ${title ? `“${title}”` : 'this message'} for everyone?`,
      consequence: `It will be gone from the wave${title ? ', with what people have entered in it' : ''}. Playback will still show it.`,
      action: () => api(`DELETE ${path}`, parameters),
    },
    role === 'owner' && eraseChoice(conversation, row),
  ]
}

/** What this person can do to a post. */
export function PostActions({ conversation, row }: { conversation: ConversationState; row: Row }): VNode {
  const mayEdit = conversation.mayEdit(row.post)
  return (
    <>
      {conversation.mayWrite && (
        <button type="button" class="quiet" onClick={() => conversation.write(row)}>
          Reply
        </button>
      )}
      {mayEdit && (
        <button type="button" class="quiet if-wide" onClick={() => conversation.edit(row.id)}>
          Edit
        </button>
      )}
      {(mayEdit || row.post.kind === 'gadget') && (
        <Menu label={`More for this ${row.post.kind}`} choices={() => choicesFor(conversation, row)} />
      )}
    </>
  )
}

import type { VNode } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import type { Outline, Person } from '../../protocol/outline.ts'
import { atLeast } from '../../protocol/roles.ts'
import { GadgetCard } from '../frames/gadget-card.tsx'
import { identify } from '../identity.ts'
import type { Replica } from '../sync/replica.ts'
import { useReplica } from '../sync/use-replica.ts'
import { Dialog } from '../ui/dialog.tsx'
import { DeadEnd, Waiting } from '../ui/states.tsx'
import { AddGadget } from './add-gadget.tsx'
import { People, PeopleButton } from './people.tsx'
import { SaveNotices, SaveStatus } from './save-status.tsx'
import { Settings } from './settings.tsx'
import { Share } from './share.tsx'

function Wave({ replica, outline }: { replica: Replica; outline: Outline }): VNode {
  const { waveId, viewerId } = replica
  const { title, participants, instances } = outline
  const role = participants.find(({ id }) => id === viewerId)?.role ?? 'viewer'
  const [dialog, setDialog] = useState<'people' | 'share' | 'settings'>()
  const close = (): void => setDialog(undefined)

  useEffect(() => {
    document.title = `${title} · Wavehost`
    return () => {
      document.title = 'Wavehost'
    }
  }, [title])

  return (
    <>
      <div class="wave-title">
        <h1>{title}</h1>
        <SaveStatus replica={replica} />
      </div>
      <div class="row wrap wave-bar">
        <PeopleButton
          participants={participants}
          here={replica.here.value}
          onClick={() => setDialog('people')}
        />
        {role === 'owner' && (
          <div class="row">
            <button type="button" onClick={() => setDialog('settings')}>
              Settings
            </button>
            <button type="button" class="primary" onClick={() => setDialog('share')}>
              Invite
            </button>
          </div>
        )}
      </div>
      <SaveNotices replica={replica} instances={instances} />

      {instances.map((instance) => (
        <GadgetCard key={instance.id} instance={instance} replica={replica} role={role} />
      ))}
      {instances.length === 0 && <p class="empty">There are no gadgets in this wave yet.</p>}
      {atLeast(role, 'editor') && <AddGadget replica={replica} />}

      {dialog === 'people' && (
        <Dialog title="People" onClose={close}>
          <People replica={replica} participants={participants} isOwner={role === 'owner'} />
        </Dialog>
      )}
      {dialog === 'share' && role === 'owner' && (
        <Dialog title="Invite people" onClose={close}>
          <Share waveId={waveId} />
        </Dialog>
      )}
      {dialog === 'settings' && role === 'owner' && (
        <Dialog title="Wave settings" onClose={close}>
          <Settings waveId={waveId} title={title} onRenamed={close} />
        </Dialog>
      )}
    </>
  )
}

export function WavePage({ waveId, me }: { waveId: string; me: Person }): VNode {
  const replica = useReplica(waveId, me.id)
  const [ending, outline] = [replica.ending.value, replica.outline.value]
  useEffect(() => {
    if (ending?.signedOut) void identify()
  }, [ending])

  if (ending?.signedOut)
    return <DeadEnd title="You have been signed out">Reload the page to try again.</DeadEnd>
  if (ending) {
    return (
      <DeadEnd title="You cannot open this wave">
        {ending.reason} An owner can send you an invite link.
      </DeadEnd>
    )
  }
  if (outline) return <Wave replica={replica} outline={outline} />
  return (
    <Waiting>
      {replica.status.value === 'offline'
        ? 'Offline. This wave opens when the server can be reached.'
        : 'Loading…'}
    </Waiting>
  )
}

import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { formatStorage, type Quota, WHAT_DELETION_DOES } from '../../../protocol/admin.ts'
import { MiB } from '../../../protocol/limits.ts'
import type { PersonEntry } from '../../../protocol/routes/admin.ts'
import type { Input } from '../../client/api.ts'
import { api } from '../../client/api.ts'
import { useAction } from '../../ui/async.ts'
import { ConfirmButton, Dialog } from '../../ui/dialog.tsx'
import { Banner } from '../../ui/states.tsx'
import { counted } from '../../ui/wording.ts'
import type { Change } from './listing.tsx'

const KINDS = { guest: 'Guest', 'signed-in': 'Signed in', robot: 'Robot' }

function QuotaForm({ quota, onSave }: { quota: Quota; onSave(quota: Quota): Promise<void> }): VNode {
  const { run, busy, error } = useAction()
  function submit(event: SubmitEvent): void {
    event.preventDefault()
    const form = new FormData(event.currentTarget as HTMLFormElement)
    const entered = (name: string, unit: number): number | null =>
      form.get(name) ? Math.round(Number(form.get(name)) * unit) : null
    run(() => onSave({ waves: entered('waves', 1), storage: entered('storage', MiB) }))
  }
  return (
    <form onSubmit={submit}>
      <label class="field">
        Waves that they may own
        <input type="number" name="waves" min="0" defaultValue={String(quota.waves ?? '')} />
      </label>
      <label class="field">
        Storage in MiB
        <input
          type="number"
          name="storage"
          min="0"
          step="any"
          defaultValue={quota.storage === null ? '' : String(quota.storage / MiB)}
        />
      </label>
      <p class="hint">An empty field stands for the server’s own quota.</p>
      <Banner>{error}</Banner>
      <button type="submit" class="primary" disabled={busy}>
        Save
      </button>
    </form>
  )
}

export function PersonRow({
  person,
  isMe,
  change,
}: {
  person: PersonEntry
  isMe: boolean
  change: Change
}): VNode {
  const { id, name, kind, email, isAdmin, isBlocked, waves, storage, quota } = person
  const [isSettingQuota, setSettingQuota] = useState(false)
  const update = (body: Input<'PATCH /admin/people/:person'>['body']): Promise<void> =>
    change(api('PATCH /admin/people/:person', { person: id, body }))
  return (
    <li>
      <div>
        <bdi>{name}</bdi>{' '}
        <span class={kind === 'signed-in' ? 'tag signed-in' : 'tag plain'}>{KINDS[kind]}</span>{' '}
        {isAdmin && <span class="tag">Admin</span>} {isBlocked && <span class="tag blocked">Blocked</span>}
        <span class="hint">
          {id} {email && <bdi>· {email}</bdi>}
        </span>
        <span class="hint">
          Owns {counted(waves, 'wave')}
          {quota.waves !== null && ` of ${quota.waves}`} · {formatStorage(storage)}
          {quota.storage !== null && ` of ${formatStorage(quota.storage)}`}
        </span>
      </div>
      {kind !== 'robot' && (
        <button type="button" class="quiet" onClick={() => setSettingQuota(true)}>
          Quota
        </button>
      )}
      {!isMe && kind !== 'robot' && (
        <ConfirmButton
          label={isAdmin ? 'Revoke admin' : 'Make admin'}
          question={isAdmin ? `Take the admin role from ${name}?` : `Make ${name} an admin?`}
          consequence="An admin can do all that this page does, to anyone."
          action={() => update({ isAdmin: !isAdmin })}
        />
      )}
      {!isMe && (
        <>
          <ConfirmButton
            label={isBlocked ? 'Unblock' : 'Block'}
            question={`${isBlocked ? 'Unblock' : 'Block'} ${name}?`}
            consequence="While someone is blocked, they can do nothing here. Their robots lose their tokens. Nothing is deleted."
            action={() => update({ isBlocked: !isBlocked })}
          />
          <ConfirmButton
            label="Delete"
            question={`Delete the data of ${name}?`}
            consequence={WHAT_DELETION_DOES}
            action={() => change(api('DELETE /admin/people/:person', { person: id }))}
          />
        </>
      )}
      {isSettingQuota && (
        <Dialog title={`Quota of ${name}`} onClose={() => setSettingQuota(false)}>
          <QuotaForm quota={quota} onSave={(quota) => update({ quota }).then(() => setSettingQuota(false))} />
        </Dialog>
      )}
    </li>
  )
}

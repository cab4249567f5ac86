import type { VNode } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import type { Instance } from '../../../protocol/outline.ts'
import type { InstanceChange, PackageChanges } from '../../../protocol/routes/gadgets.ts'
import type { WriteRule } from '../../../protocol/write-rules.ts'
import { ApiError, api } from '../../client/api.ts'
import { useAction } from '../../ui/async.ts'
import { Dialog } from '../../ui/dialog.tsx'
import { Banner, Waiting } from '../../ui/states.tsx'
import { counted } from '../../ui/wording.ts'
import { Origins } from './consent.tsx'
import { Picker } from './picker.tsx'

function Rules({ heading, rules }: { heading: string; rules: WriteRule[] }): VNode {
  return (
    <>
      <h3>{heading}</h3>
      <ul class="listing">
        {rules.map(({ keys, writers }) => (
          <li key={keys}>
            {keys} → {writers === 'participant' ? 'that participant alone' : writers}
          </li>
        ))}
        <li>{rules.length > 0 ? 'Any other key' : 'Any key'} → everyone but viewers</li>
      </ul>
    </>
  )
}

function Changes({ changes: { writeRules, network, dropped } }: { changes: PackageChanges }): VNode {
  return (
    <>
      {writeRules && <Rules heading="Who may write what, now" rules={writeRules.before} />}
      {writeRules && <Rules heading="After the move" rules={writeRules.after} />}
      {dropped > 0 && (
        <p>
          {counted(dropped, 'entry', 'entries')} will be deleted, since the new rules give the key to someone
          who did not write it.
        </p>
      )}
      {network && (
        <h3>
          {network.after.length > 0 ? 'It will connect to' : 'It will no longer connect to other sites'}
        </h3>
      )}
      {network && network.after.length > 0 && <Origins network={network.after} />}
    </>
  )
}

interface RepackageProps {
  instance: Instance
  waveId: string
  /** The package to move to. Without one, the gallery is shown. */
  to?: string
  onClose(): void
}

/**
 * Moves an instance to another package. The server says what would change, and moves it only once that is confirmed.
 */
export function Repackage({ instance, waveId, to, onClose }: RepackageProps): VNode {
  const { run, busy, error } = useAction()
  const [pending, setPending] = useState<{ gadget: string; changes: PackageChanges }>()
  const [isPicking, setPicking] = useState(!to)

  const change = (body: InstanceChange): Promise<void> =>
    api('PATCH /waves/:wave/gadgets/:instance', { wave: waveId, instance: instance.id, body })

  function propose(find: () => Promise<string>): void {
    setPicking(false)
    run(async () => {
      const gadget = await find()
      await change({ gadget }).then(onClose, (refusal: unknown) => {
        const changes = refusal instanceof ApiError && refusal.details.changes
        if (!changes) throw refusal
        setPending({ gadget, changes })
      })
    })
  }
  const upload = async (file: File): Promise<string> =>
    (await api('POST /gadgets', { query: { name: file.name }, body: file })).id
  const confirm = (): void =>
    run(() =>
      change({
        gadget: pending?.gadget,
        confirm: true,
        acceptNetwork: pending?.changes.network && true,
      }).then(onClose),
    )
  useEffect(() => void (to && propose(async () => to)), [])

  if (isPicking) {
    return (
      <Picker
        title={`Choose a version for “${instance.title}”`}
        onChoose={({ id }) => propose(async () => id)}
        onUpload={(file) => propose(() => upload(file))}
        onClose={onClose}
      />
    )
  }
  return (
    <Dialog title={`Move “${instance.title}” to that version?`} onClose={onClose}>
      {pending ? <Changes changes={pending.changes} /> : !error && <Waiting>Moving…</Waiting>}
      <Banner>{error}</Banner>
      {pending && (
        <div class="row end">
          <button type="button" onClick={onClose}>
            Cancel
          </button>
          <button type="button" class="primary" disabled={busy} onClick={confirm}>
            Move
          </button>
        </div>
      )}
    </Dialog>
  )
}

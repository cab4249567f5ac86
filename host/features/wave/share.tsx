import type { VNode } from 'preact'
import { useLayoutEffect, useState } from 'preact/hooks'
import { ROLES, type Role } from '../../../protocol/roles.ts'
import type { Invite } from '../../../protocol/routes/waves.ts'
import { api, itemsOf } from '../../client/api.ts'
import { useAction, useLoaded } from '../../ui/async.ts'
import { LinkBox } from '../../ui/link-box.tsx'
import { Banner, NotLoaded } from '../../ui/states.tsx'
import { formatTime, ROLE_WORDS } from '../../ui/wording.ts'

const HOUR = 60 * 60
const LIFETIMES = { Never: 0, 'In an hour': HOUR, 'In a day': 24 * HOUR, 'In a week': 7 * 24 * HOUR }

interface InviteOptions {
  role: Role
  expiresIn?: number
}

/** The end of the code tells apart links that are otherwise alike. */
function describe({ code, expiresAt }: Invite): string {
  return `Ends in ${code.slice(-4)} · ${expiresAt ? `Expires ${formatTime(expiresAt)}` : 'Does not expire'}`
}

function NewLink({ onCreate }: { onCreate(options: InviteOptions): void }): VNode {
  const submit = (event: Event): void => {
    event.preventDefault()
    const form = new FormData(event.currentTarget as HTMLFormElement)
    onCreate({ role: form.get('role') as Role, expiresIn: Number(form.get('lifetime')) || undefined })
  }
  return (
    <form class="row wrap new-link" onSubmit={submit}>
      <label>
        Role
        <select name="role">
          {ROLES.map((role) => (
            <option key={role} value={role} selected={role === 'contributor' || undefined}>
              {ROLE_WORDS[role].name}
            </option>
          ))}
        </select>
      </label>
      <label>
        Expires
        <select name="lifetime">
          {Object.entries(LIFETIMES).map(([name, seconds]) => (
            <option key={name} value={seconds}>
              {name}
            </option>
          ))}
        </select>
      </label>
      <button type="submit">New link</button>
    </form>
  )
}

/** Manages invite links. It opens with one to share, and creates a contributor link if the wave has no links at all. */
export function Share({ waveId }: { waveId: string }): VNode {
  const createInvite = (body: InviteOptions): Promise<Invite> =>
    api('POST /waves/:wave/invites', { wave: waveId, body })
  const [invites, setInvites] = useState<Invite[]>()
  const [shown, setShown] = useState<Invite>()
  const { run, error } = useAction()

  const loaded = useLoaded(async () => {
    const existing = await itemsOf(api('GET /waves/:wave/invites', { wave: waveId }))
    return existing.length > 0 ? existing : [await createInvite({ role: 'contributor' })]
  })
  useLayoutEffect(() => {
    const all = loaded.value
    setInvites(all)
    // A link that makes editors or owners is shown only when it is asked for.
    setShown(
      all?.findLast(({ role }) => role === 'contributor') ?? all?.findLast(({ role }) => role === 'viewer'),
    )
  }, [loaded.value])
  if (!invites) return <NotLoaded loaded={loaded} />

  const create = async (options: InviteOptions): Promise<void> => {
    const invite = await createInvite(options)
    setInvites([...invites, invite])
    setShown(invite)
  }
  const revoke = async (invite: Invite): Promise<void> => {
    await api('DELETE /waves/:wave/invites/:code', { wave: waveId, code: invite.code })
    setInvites(invites.filter((other) => other !== invite))
    if (shown === invite) setShown(undefined)
  }

  return (
    <>
      {shown && (
        <>
          <p>Anyone with this link can {ROLE_WORDS[shown.role].may}.</p>
          <LinkBox key={shown.code} url={shown.url} label="Invite link" />
        </>
      )}
      <h3>Links to this wave</h3>
      {invites.length === 0 && <p class="hint">There are none, so nobody new can join.</p>}
      <ul class="rows">
        {invites.map((invite) => (
          <li key={invite.code}>
            <div>
              {ROLE_WORDS[invite.role].name} {invite === shown && <span class="tag">Shown above</span>}
              <span class="hint">{describe(invite)}</span>
            </div>
            {invite !== shown && (
              <button type="button" class="quiet" onClick={() => setShown(invite)}>
                Show
              </button>
            )}
            <button type="button" class="quiet" onClick={() => run(() => revoke(invite))}>
              Revoke
            </button>
          </li>
        ))}
      </ul>
      <NewLink onCreate={(options) => run(() => create(options))} />
      <Banner>{error}</Banner>
    </>
  )
}

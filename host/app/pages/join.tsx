import type { VNode } from 'preact'
import type { Person } from '../../../protocol/outline.ts'
import { access } from '../../client/access.ts'
import { api } from '../../client/api.ts'
import { PolicyRefusal } from '../../features/access/policy.tsx'
import { useLoaded } from '../../ui/async.ts'
import { navigate } from '../../ui/navigation.tsx'
import { NotLoaded } from '../../ui/states.tsx'
import { ROLE_WORDS } from '../../ui/wording.ts'
import { NameForm } from './welcome.tsx'

function Invitation({ code }: { code: string }): VNode {
  const invite = useLoaded(() => api('GET /invites/:code', { code }))
  if (!invite.value) return <NotLoaded loaded={invite} />
  const { title, invitedBy, role } = invite.value
  const refusal = access.value?.refusals.join
  return (
    <section class="card panel">
      <h1>{title}</h1>
      <p>
        <bdi>{invitedBy}</bdi> invites you to {ROLE_WORDS[role].may}.
      </p>
      {refusal ? <PolicyRefusal>{refusal}</PolicyRefusal> : <NameForm button="Join" />}
    </section>
  )
}

function AcceptInvite({ code }: { code: string }): VNode {
  const accepting = useLoaded(async () => {
    const { waveId } = await api('POST /invites/:code/accept', { code })
    navigate(`w/${waveId}`, 'replaceState')
  })
  if (accepting.error && accepting.error === access.value?.refusals.join) return <Invitation code={code} />
  return <NotLoaded loaded={accepting} />
}

export function JoinPage({ code, me }: { code: string; me?: Person }): VNode {
  return me ? <AcceptInvite code={code} /> : <Invitation code={code} />
}

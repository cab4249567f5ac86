import type { VNode } from 'preact'
import type { Person } from '../../../protocol/outline.ts'
import { api } from '../../client/api.ts'
import { signIn } from '../../client/identity.ts'
import { useAction, useLoaded } from '../../ui/async.ts'
import { Avatar } from '../../ui/avatar.tsx'
import { KindTag } from '../../ui/kind-tag.tsx'
import { navigate } from '../../ui/navigation.tsx'
import { Banner, NotLoaded } from '../../ui/states.tsx'

/** Signing in needs a click, so that neither a link preview nor a link from someone else can do it unasked. */
export function DevicePage({ code, me }: { code: string; me?: Person }): VNode {
  const owner = useLoaded(() => api('GET /device-links/:code', { code: code || 'none' }))
  const { run, busy, error } = useAction()
  if (!owner.value) return <NotLoaded loaded={owner} />

  const accept = async (): Promise<void> => {
    await signIn(api('POST /device-links/:code/accept', { code }))
    navigate('./', 'replaceState')
  }
  return (
    <section class="card panel">
      <Avatar person={owner.value} size={56} />
      <h1>
        Continue as <bdi>{owner.value.name}</bdi> <KindTag person={owner.value} />
      </h1>
      <p>This signs you in on this device, with all your waves.</p>
      {me && me.id !== owner.value.id && (
        <Banner>
          You are <bdi>{me.name}</bdi> here now. Unless that person is signed in on another device too, you
          will lose access to their waves.
        </Banner>
      )}
      <Banner>{error}</Banner>
      <button type="button" class="primary" disabled={busy} onClick={() => run(accept)}>
        Sign in on this device
      </button>
    </section>
  )
}

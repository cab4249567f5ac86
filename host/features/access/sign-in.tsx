import type { VNode } from 'preact'
import { access } from '../../client/access.ts'
import { api } from '../../client/api.ts'
import { loadIdentity } from '../../client/identity.ts'
import { useAction, useLoaded } from '../../ui/async.ts'
import { currentLocation, Link, navigate } from '../../ui/navigation.tsx'
import { Banner, Waiting } from '../../ui/states.tsx'

/**
 * Signs in at the identity provider, and returns to `next` or else to this page. Without a provider it shows nothing.
 */
export function SignInButton({ next }: { next?: string }): VNode | null {
  const { run, busy, error } = useAction()
  const provider = access.value?.provider
  if (!provider) return null
  const here = currentLocation.value.path.replace(/\/$/, '')
  const begin = async (): Promise<void> =>
    location.assign((await api('POST /sign-in', { body: { next: next ?? here } })).url)
  return (
    <>
      <button type="button" class="primary" disabled={busy} onClick={() => run(begin)}>
        Sign in with {provider}
      </button>
      <Banner>{error}</Banner>
    </>
  )
}

/** Where the provider sends the browser back to. */
export function CallbackPage(): VNode {
  const { error } = useLoaded(async () => {
    const query = location.search
    history.replaceState(null, '', location.pathname)
    const { next } = await api('POST /sign-in/finish', { body: { query } })
    await loadIdentity()
    navigate(`./${next}`, 'replaceState')
  })
  if (!error) return <Waiting>Signing in…</Waiting>
  return (
    <section class="card panel">
      <h1>Signing in did not work</h1>
      <Banner>{error}</Banner>
      <SignInButton next="" />
      <Link to="./">Go to the home page</Link>
    </section>
  )
}

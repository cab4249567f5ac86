import type { VNode } from 'preact'
import { Link, navigate } from '../../app/router.tsx'
import { access } from '../../client/access.ts'
import { api } from '../../client/api.ts'
import { identity, loadIdentity } from '../../client/identity.ts'
import { useAction, useLoaded } from '../../ui/async.ts'
import { Banner, Waiting } from '../../ui/states.tsx'

/** Leads to the identity provider and back, to this page unless another is named. Without a provider it shows nothing. */
export function SignInButton({ next }: { next?: string }): VNode | null {
  const { run, busy, error } = useAction()
  const provider = access.value?.provider
  if (!provider) return null
  const here = location.pathname.slice(new URL(document.baseURI).pathname.length).replace(/\/$/, '')
  const begin = async (): Promise<void> =>
    location.assign((await api<{ url: string }>('POST', 'sign-in', { next: next ?? here })).url)
  return (
    <>
      <button type="button" class="primary" disabled={busy} onClick={() => run(begin)}>
        Sign in with {provider}
      </button>
      <Banner>{error}</Banner>
    </>
  )
}

/** Says why the operator's policy is in the way, and offers what may help. */
export function PolicyRefusal({ children }: { children: string }): VNode {
  const me = identity.value
  const isSignedIn = typeof me === 'object' && me.isSignedIn
  return (
    <div class="note refused" role="status">
      <p>
        {children} {isSignedIn && 'The account that you signed in with is not among them.'}
      </p>
      <SignInButton />
    </div>
  )
}

/** Where the provider sends the browser back to. */
export function CallbackPage(): VNode {
  const { error } = useLoaded(async () => {
    const query = location.search
    history.replaceState(null, '', location.pathname)
    const { next } = await api<{ next: string }>('POST', 'sign-in/finish', { query })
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

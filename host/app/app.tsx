import type { VNode } from 'preact'
import { identity } from '../client/identity.ts'
import { CallbackPage, SignInButton } from '../features/access/sign-in.tsx'
import { LazyAdminPage } from '../features/admin/lazy-admin.tsx'
import { ProfileButton } from '../features/profile/profile.tsx'
import { WavePage } from '../features/wave/wave-page.tsx'
import { Logo } from '../ui/logo.tsx'
import { Link } from '../ui/navigation.tsx'
import { ErrorPage, Waiting } from '../ui/states.tsx'
import { DevicePage } from './pages/device.tsx'
import { GadgetPage } from './pages/gadget.tsx'
import { HomePage } from './pages/home.tsx'
import { JoinPage } from './pages/join.tsx'
import { WelcomePage } from './pages/welcome.tsx'
import { route } from './router.ts'

function Page(): VNode {
  const who = identity.value
  const current = route.value
  if (who === 'unknown') return <Waiting>Loading…</Waiting>
  if (who === 'unreachable') return <Waiting>The server cannot be reached. Trying again…</Waiting>
  if (who === 'blocked') {
    return (
      <section class="card panel">
        <h1>You have been blocked</h1>
        <p>An admin has blocked you on this server. If that is a mistake, ask whoever runs it.</p>
      </section>
    )
  }
  const me = who === 'nobody' ? undefined : who

  switch (current.page) {
    case 'home':
      return me ? <HomePage key={me.id} me={me} /> : <WelcomePage />
    case 'auth':
      return <CallbackPage />
    case 'admin':
      return me ? <LazyAdminPage key={me.id} me={me} /> : <WelcomePage />
    case 'gadget':
      return me ? <GadgetPage key={current.id} id={current.id} /> : <WelcomePage />
    case 'join':
      return <JoinPage key={current.code} code={current.code} me={me} />
    case 'device':
      return <DevicePage key={current.code} code={current.code} me={me} />
    case 'wave':
      if (me) return <WavePage key={`${me.id}/${current.waveId}`} waveId={current.waveId} me={me} />
      return (
        <ErrorPage title="You are not signed in on this device" action={<SignInButton />}>
          To take part in this wave, ask one of its owners for an invite link.
        </ErrorPage>
      )
  }
}

export function App(): VNode {
  const who = identity.value
  return (
    <>
      <header class="top-bar">
        <Link to="./" class="brand">
          <Logo />
          Wavehost
        </Link>
        {typeof who === 'object' && <ProfileButton me={who} />}
      </header>
      <main>
        <Page />
      </main>
    </>
  )
}

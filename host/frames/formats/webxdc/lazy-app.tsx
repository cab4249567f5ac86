import type { VNode } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import { Waiting } from '../../../ui/states.tsx'
import type { AppProps } from './app-body.tsx'

/** Most waves hold no webxdc app, so the host's side of those is fetched only for one that does. */
export function LazyApp(props: AppProps): VNode {
  const [module, setModule] = useState<typeof import('./app-body.tsx') | 'unreachable'>()
  useEffect(() => void import('./app-body.tsx').then(setModule, () => setModule('unreachable')), [])
  if (module === 'unreachable')
    return <p class="empty">This app could not be fetched. Reload the page when you are back online.</p>
  return module ? (
    <module.AppBody {...props} />
  ) : (
    <div class="app-to-come">
      <Waiting>Starting…</Waiting>
    </div>
  )
}

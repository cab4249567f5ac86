import type { VNode } from 'preact'
import type { Person } from '../../../protocol/outline.ts'
import { unreachable } from '../../client/api.ts'
import { useLoaded } from '../../ui/async.ts'
import { NotLoaded } from '../../ui/states.tsx'

/** Few people ever open the admin page, so its code is fetched only for them. */
export function LazyAdminPage({ me }: { me: Person }): VNode {
  const loaded = useLoaded(() => import('./admin-page.tsx').catch(() => Promise.reject(unreachable())))
  if (!loaded.value) return <NotLoaded loaded={loaded} />
  const { AdminPage } = loaded.value
  return <AdminPage me={me} />
}

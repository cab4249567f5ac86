import { computed } from '@preact/signals'
import { currentLocation } from '../ui/navigation.tsx'

export type Route =
  | { page: 'home' | 'admin' | 'auth' }
  | { page: 'wave'; waveId: string }
  | { page: 'gadget'; id: string }
  | { page: 'join'; code: string }
  | { page: 'device'; code: string }

export const route = computed((): Route => {
  const { path, hash } = currentLocation.value
  const [page, id = ''] = path.split('/')
  if (page === 'admin' || page === 'auth') return { page }
  if (page === 'w') return { page: 'wave', waveId: id }
  if (page === 'g') return { page: 'gadget', id }
  if (page === 'join') return { page, code: id }
  return page === 'device' ? { page, code: hash } : { page: 'home' }
})

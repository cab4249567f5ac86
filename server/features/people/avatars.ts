import { Router } from 'express'
import { monogramOf } from '../../../protocol/monogram.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { pictureTypeOf } from '../../base/file-types.ts'
import { OPEN_TO_FRAMES } from '../../http/open-to-frames.ts'
import type { Store } from '../../storage/store.ts'

/** Only one letter or digit of the name goes into the markup, so it needs no escaping. */
function generatedAvatar(id: string, name: string): string {
  const { initial, colour } = monogramOf({ id, name })
  return `<svg xmlns="http://www.w3.org/2000/svg" width="64" height="64" viewBox="0 0 64 64">
<rect width="64" height="64" fill="${colour}"/>
<text x="32" y="43" fill="#fff" font-family="system-ui,sans-serif" font-size="31" font-weight="600" text-anchor="middle">${initial}</text>
</svg>`
}

/** Frames send no cookie, so an avatar is open to whoever knows its owner's id. */
export function avatarRouter(store: Store): Router {
  return Router().get('/avatars/:id/:revision', async (request, response) => {
    const profile = await store.people.profileOf(request.params.id)
    if (!profile) throw new Refusal('missing', 'There is no such person.')
    const { name, picture } = profile
    response
      .set({
        'Cache-Control': 'private, max-age=31536000, immutable',
        ...OPEN_TO_FRAMES,
      })
      .type((picture && pictureTypeOf(picture)) ?? 'image/svg+xml')
      .send(picture ? Buffer.from(picture) : generatedAvatar(request.params.id, name))
  })
}

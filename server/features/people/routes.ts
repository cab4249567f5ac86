import { PEOPLE_ROUTES } from '../../../protocol/routes/people.ts'
import type { ProviderSettings } from '../../auth/settings.ts'
import type { Feature } from '../../http/feature.ts'
import type { BaseCall } from '../../http/route.ts'
import { implement } from '../../http/route.ts'
import { avatarRouter } from './avatars.ts'
import { deviceLabel } from './device-label.ts'
import type { NewSession } from './profiles.ts'
import { Profiles } from './profiles.ts'
import type { SignInParts } from './sign-in.ts'
import { SignIn } from './sign-in.ts'

export function peopleFeature(parts: SignInParts, provider: ProviderSettings | undefined): Feature {
  const { store, rooms, credentials, policy } = parts
  const profiles = new Profiles(store, rooms)
  const signIn = new SignIn(parts, provider)

  function withCookie({ request, response }: BaseCall, session: NewSession): NewSession {
    credentials.setCookie(request, response, session.token)
    return session
  }

  const routes = implement(PEOPLE_ROUTES, {
    'POST /sessions': async (call) =>
      withCookie(call, await profiles.createGuest(call.body.name, deviceLabel(call.request))),

    'GET /access': async ({ request }) =>
      policy.accessOf((await credentials.optionalSessionOf(request))?.person.id),

    'POST /sign-in': async (call) => ({ url: await signIn.begin(call, call.body.next) }),

    'POST /sign-in/finish': async (call) => ({ next: await signIn.finish(call, call.body.query) }),

    'GET /me': ({ session, request, response }) => {
      credentials.renewCookie(request, response)
      return session.person
    },

    'PATCH /me': ({ session, body }) => profiles.change(session.person.id, body),

    'PUT /me/picture': ({ session, body }) => profiles.change(session.person.id, { picture: body }),

    'DELETE /me/picture': ({ session }) => profiles.change(session.person.id, { picture: null }),

    'GET /me/devices': async ({ session }) => ({ items: await profiles.devicesOf(session) }),

    'DELETE /me/devices': ({ session }) => profiles.signOutOtherDevices(session),

    'DELETE /me/devices/:device': async ({ session, params, request, response }) => {
      await profiles.signOutDevice(session, params.device)
      if (params.device === session.id) credentials.setCookie(request, response, null)
    },

    'POST /device-links': async ({ session, baseUrl }) => {
      const { code, expiresAt } = await profiles.createDeviceLink(session)
      return { code, url: `${baseUrl}device#${code}`, expiresAt: new Date(expiresAt).toISOString() }
    },

    'GET /device-links/:code': ({ params }) => profiles.ownerOfDeviceLink(params.code),

    'POST /device-links/:code/accept': async (call) =>
      withCookie(call, await profiles.acceptDeviceLink(call.params.code, deviceLabel(call.request))),
  })
  return { routes, router: avatarRouter(store) }
}

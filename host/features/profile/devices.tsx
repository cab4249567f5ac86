import type { VNode } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import type { Device, DeviceLink } from '../../../protocol/routes/people.ts'
import { api, itemsOf } from '../../client/api.ts'
import { loadIdentity } from '../../client/identity.ts'
import { useAction, useLoaded } from '../../ui/async.ts'
import { ConfirmButton } from '../../ui/dialog.tsx'
import { LinkBox } from '../../ui/link-box.tsx'
import { Banner, NotLoaded } from '../../ui/states.tsx'
import { formatTime } from '../../ui/wording.ts'

const REFRESH_MS = 2000

export function Devices({ isSignedIn }: { isSignedIn?: boolean }): VNode {
  const [link, setLink] = useState<DeviceLink>()
  const devices = useLoaded(() => itemsOf(api('GET /me/devices')), link && REFRESH_MS)
  const { run, error } = useAction()
  const count = devices.value?.length ?? 0

  // A device link works once, so it is hidden when the other device appears in the list.
  useEffect(() => setLink(undefined), [count])

  const row = ({ id, label, signedInAt, current }: Device): VNode => (
    <li key={id}>
      <div>
        {label} {current && <span class="tag">This device</span>}
        <span class="hint">Since {formatTime(signedInAt)}</span>
      </div>
      <ConfirmButton
        label="Sign out"
        question={current ? 'Sign out of this device?' : `Sign out ${label}?`}
        consequence={
          isSignedIn
            ? 'You can sign in again with your account.'
            : count === 1
              ? 'This is your only device, and there is no password. You will lose access to your waves for good.'
              : 'To sign it in again, you will need a link from one of your other devices.'
        }
        action={() =>
          api('DELETE /me/devices/:device', { device: id }).then(current ? loadIdentity : devices.reload)
        }
      />
    </li>
  )

  return (
    <section>
      <h3>Your devices</h3>
      {devices.value ? <ul class="rows">{devices.value.map(row)}</ul> : <NotLoaded loaded={devices} />}
      <div class="row wrap">
        <button type="button" onClick={() => run(() => api('POST /device-links').then(setLink))}>
          Link another device
        </button>
        {count > 1 && (
          <button type="button" onClick={() => run(() => api('DELETE /me/devices').then(devices.reload))}>
            Sign out all other devices
          </button>
        )}
      </div>
      <Banner>{error}</Banner>
      {link && (
        <>
          <p>
            Open this on your other device. It works once, for ten minutes, and whoever opens it becomes you.
          </p>
          <LinkBox key={link.code} url={link.url} label="Device link" />
        </>
      )}
    </section>
  )
}

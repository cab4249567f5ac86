import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { MAX_NAME_LENGTH } from '../../../protocol/limits.ts'
import type { Person } from '../../../protocol/outline.ts'
import { access } from '../../client/access.ts'
import { api } from '../../client/api.ts'
import { loadIdentity } from '../../client/identity.ts'
import { useAction } from '../../ui/async.ts'
import { Avatar } from '../../ui/avatar.tsx'
import { Dialog } from '../../ui/dialog.tsx'
import { FileButton, TextForm } from '../../ui/fields.tsx'
import { Banner } from '../../ui/states.tsx'
import { SignInButton } from '../access/sign-in.tsx'
import { Devices } from './devices.tsx'
import { toAvatar } from './picture.ts'

/** The person is loaded again, since the answers to two overlapping changes do not say which is the newer. */
async function change(call: Promise<Person>): Promise<void> {
  await call
  await loadIdentity()
}

function Profile({ me }: { me: Person }): VNode {
  const { run, error } = useAction()
  return (
    <>
      <div class="row wrap">
        <Avatar person={me} size={56} />
        <FileButton
          accept="image/*"
          onFile={(file) => run(async () => change(api('PUT /me/picture', { body: await toAvatar(file) })))}
        >
          Change picture
        </FileButton>
        <button type="button" class="quiet" onClick={() => run(() => change(api('DELETE /me/picture')))}>
          Use my initial
        </button>
      </div>
      <Banner>{error}</Banner>
      <TextForm
        label="Your name"
        button="Save"
        initial={me.name}
        maxLength={MAX_NAME_LENGTH}
        onSubmit={(name) => change(api('PATCH /me', { body: { name } }))}
      />
      {access.value?.provider && !me.isSignedIn && (
        <section>
          <h3>You are a guest</h3>
          <p>
            Signing in keeps your waves and shows others that it is you. Your other devices will have to sign
            in too.
          </p>
          <SignInButton />
        </section>
      )}
      {access.value?.isAdmin && <a href="admin">Open the admin page</a>}
      <Devices isSignedIn={me.isSignedIn} />
    </>
  )
}

export function ProfileButton({ me }: { me: Person }): VNode {
  const [open, setOpen] = useState(false)
  return (
    <>
      <button
        type="button"
        class="quiet profile"
        aria-label={`Your profile: ${me.name}`}
        onClick={() => setOpen(true)}
      >
        <bdi>{me.name}</bdi>
        <Avatar person={me} size={28} />
      </button>
      {open && (
        <Dialog title="Your profile" onClose={() => setOpen(false)}>
          <Profile me={me} />
        </Dialog>
      )}
    </>
  )
}

import type { VNode } from 'preact'
import { MAX_NAME_LENGTH } from '../../../protocol/limits.ts'
import { access } from '../../client/access.ts'
import { api } from '../../client/api.ts'
import { signIn } from '../../client/identity.ts'
import { PolicyRefusal } from '../../features/access/policy.tsx'
import { SignInButton } from '../../features/access/sign-in.tsx'
import { TextForm } from '../../ui/fields.tsx'

export function NameForm({ button }: { button: string }): VNode {
  return (
    <>
      <SignInButton />
      {access.value?.provider && (
        <p class="hint">Or take part as a guest. You can sign in later and keep your waves.</p>
      )}
      <TextForm
        label="Your name"
        button={button}
        maxLength={MAX_NAME_LENGTH}
        autocomplete="nickname"
        isPrimary
        onSubmit={(name) => signIn(api('POST /sessions', { body: { name } }))}
      />
      <p class="hint">
        Already here on another device? Open your profile there, and choose “Link another device”.
      </p>
    </>
  )
}

export function WelcomePage(): VNode {
  const refusal = access.value?.refusals.create
  return (
    <section class="card panel">
      <h1>Decide things together</h1>
      <p>
        Start a wave, share its link, and see everyone’s answers as they come in.{' '}
        {!refusal && 'No account needed.'}
      </p>
      {refusal ? (
        <>
          <PolicyRefusal>{refusal}</PolicyRefusal>
          <p class="hint">If you have been sent an invite link, open it.</p>
        </>
      ) : (
        <NameForm button="Continue" />
      )}
    </section>
  )
}

import type { VNode } from 'preact'
import { MAX_NAME_LENGTH } from '../../protocol/limits.ts'
import { signIn } from '../identity.ts'
import { TextForm } from '../ui/fields.tsx'

export function NameForm({ button }: { button: string }): VNode {
  return (
    <>
      <TextForm
        label="Your name"
        button={button}
        maxLength={MAX_NAME_LENGTH}
        autocomplete="nickname"
        leading
        onSubmit={(name) => signIn('sessions', { name })}
      />
      <p class="hint">
        Already here on another device? Open your profile there, and choose “Link another device”.
      </p>
    </>
  )
}

export function WelcomePage(): VNode {
  return (
    <section class="card panel">
      <h1>Decide things together</h1>
      <p>Start a wave, share its link, and see everyone’s answers as they come in. No account needed.</p>
      <NameForm button="Continue" />
    </section>
  )
}

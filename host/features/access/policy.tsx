import type { VNode } from 'preact'
import { useEffect } from 'preact/hooks'
import type { Permission } from '../../../protocol/routes/declaration.ts'
import { access, loadAccess } from '../../client/access.ts'
import { SignInButton } from './sign-in.tsx'

/**
 * Why the server's policy forbids this person an action, if it does. An invite can lift a refusal, so one is checked
 * again.
 */
export function usePolicyRefusal(action: Permission): string | undefined {
  useEffect(() => void (access.peek()?.refusals[action] && loadAccess()), [])
  return access.value?.refusals[action]
}

/** Shows why the operator's policy forbids something, with a button to sign in where that is possible. */
export function PolicyRefusal({ children }: { children: string }): VNode {
  return (
    <div class="note refused" role="status">
      <p>{children}</p>
      <SignInButton />
    </div>
  )
}

import type { VNode } from 'preact'
import { MAX_NAME_LENGTH } from '../../../protocol/limits.ts'
import { ROBOT_ROLES } from '../../../protocol/robots.ts'
import { useAction } from '../../ui/async.ts'
import { Banner } from '../../ui/states.tsx'
import { ROLE_WORDS } from '../../ui/wording.ts'

export interface RobotOptions {
  name: string
  role: (typeof ROBOT_ROLES)[number]
  webhookUrl?: string
}

/** What was typed stays if adding the robot fails. */
export function NewRobot({ onAdd }: { onAdd(options: RobotOptions): Promise<void> }): VNode {
  const { run, busy, error } = useAction()
  const submit = (event: Event): void => {
    event.preventDefault()
    const form = event.currentTarget as HTMLFormElement
    const fields = new FormData(form)
    const text = (name: string): string => String(fields.get(name)).trim()
    run(async () => {
      await onAdd({
        name: text('name'),
        role: text('role') as RobotOptions['role'],
        webhookUrl: text('url') || undefined,
      })
      for (const input of form.querySelectorAll('input')) input.value = ''
    })
  }

  return (
    <form class="row wrap new-robot" onSubmit={submit}>
      <label>
        Name
        <input
          name="name"
          type="text"
          maxLength={MAX_NAME_LENGTH}
          autocomplete="off"
          required
          pattern=".*\S.*"
        />
      </label>
      <label>
        Role
        <select name="role">
          {ROBOT_ROLES.map((role) => (
            <option key={role} value={role} selected={role === 'contributor' || undefined}>
              {ROLE_WORDS[role].name}
            </option>
          ))}
        </select>
      </label>
      <label class="whole">
        Webhook URL (optional)
        <input name="url" type="text" inputMode="url" autocomplete="off" spellcheck={false} />
      </label>
      <Banner>{error}</Banner>
      <button type="submit" disabled={busy}>
        Add robot
      </button>
    </form>
  )
}

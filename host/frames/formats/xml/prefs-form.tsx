import type { VNode } from 'preact'
import { useMemo } from 'preact/hooks'
import { PREF_KEY_PREFIX, SETTINGS_KEY, type UserPref } from '../../../../protocol/formats/xml.ts'
import type { Instance } from '../../../../protocol/outline.ts'
import { useAction } from '../../../ui/async.ts'
import { Banner } from '../../../ui/states.tsx'
import type { SettingsProps } from '../../format.ts'
import './prefs-form.css'
import { prefsOf } from './frame-url.ts'

export function visiblePrefs({ xml }: Instance): UserPref[] {
  return xml?.prefs.filter(({ type }) => type !== 'hidden') ?? []
}

/** A list is stored with bars between its items, and shown with one on each line. */
function Field({ pref: { name, type, required, choices }, value }: { pref: UserPref; value: string }): VNode {
  if (type === 'bool')
    return <input type="checkbox" name={name} defaultChecked={/^(true|-?[1-9]\d*)$/.test(value)} />
  if (type === 'list') {
    return (
      <textarea
        name={name}
        required={required}
        rows={4}
        placeholder="One on each line"
        defaultValue={value.replaceAll('|', '\n').replaceAll('%7C', '|')}
      />
    )
  }
  if (type === 'number')
    return <input type="number" step="any" name={name} required={required} defaultValue={value} />
  if (type !== 'enum') return <input type="text" name={name} required={required} defaultValue={value} />
  return (
    <select name={name}>
      {choices.map((choice) => (
        <option key={choice.value} value={choice.value} selected={choice.value === value || undefined}>
          {choice.label}
        </option>
      ))}
    </select>
  )
}

function entered({ name, type }: UserPref, form: FormData): string {
  if (type === 'bool') return String(form.has(name))
  const text = String(form.get(name) ?? '')
  return type === 'list' ? text.replaceAll('|', '%7C').split(/\r?\n/).filter(Boolean).join('|') : text
}

/** An XML gadget's user prefs. They are kept in its state, so they are saved and shared like any change. */
export function PrefsForm({ instance, source, onDone }: SettingsProps): VNode {
  const { run, error } = useAction()
  const prefs = visiblePrefs(instance)
  const values = useMemo(() => prefsOf(instance, source), [])

  function submit(event: Event): void {
    event.preventDefault()
    const form = new FormData(event.currentTarget as HTMLFormElement)
    const delta = prefs.map((pref) => [PREF_KEY_PREFIX + pref.name, entered(pref, form)] as const)
    run(async () => {
      // If the server refuses it later, the replica reports it as a lost change.
      source.submit(instance.id, [...delta, [SETTINGS_KEY, String(Date.now())]]).catch(() => {})
      onDone()
    })
  }

  return (
    <form class="prefs" onSubmit={submit}>
      {prefs.map((pref) => (
        // biome-ignore lint/a11y/noLabelWithoutControl: Field is the control.
        <label key={pref.name}>
          {pref.label}
          <Field pref={pref} value={values.get(pref.name) ?? ''} />
        </label>
      ))}
      <p class="hint">These hold for everyone. Saving restarts the gadget, and keeps what is in it.</p>
      <Banner>{error}</Banner>
      <button type="submit" class="primary">
        Save
      </button>
    </form>
  )
}

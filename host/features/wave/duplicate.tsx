import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { MAX_TITLE_LENGTH } from '../../../protocol/limits.ts'
import { api } from '../../client/api.ts'
import { TextForm } from '../../ui/fields.tsx'
import { navigate } from '../../ui/navigation.tsx'
import { PolicyRefusal, usePolicyRefusal } from '../access/policy.tsx'

export function Duplicate({ waveId, title }: { waveId: string; title: string }): VNode {
  const [withState, setWithState] = useState(false)
  const refusal = usePolicyRefusal('create')
  if (refusal) return <PolicyRefusal>{refusal}</PolicyRefusal>
  const duplicate = async (title: string): Promise<void> => {
    const { id } = await api('POST /waves/:wave/copies', { wave: waveId, body: { title, withState } })
    navigate(`w/${id}`)
  }

  return (
    <>
      <p>
        The new wave is yours. It has the same messages and gadgets, and none of the other people, their votes
        or the history.
      </p>
      <label class="switch">
        <input
          type="checkbox"
          checked={withState}
          onChange={({ currentTarget }) => setWithState(currentTarget.checked)}
        />
        Keep what has been entered in the gadgets
      </label>
      <TextForm
        label="Title"
        button="Duplicate"
        initial={title}
        maxLength={MAX_TITLE_LENGTH}
        isPrimary
        onSubmit={duplicate}
      />
    </>
  )
}

import type { VNode } from 'preact'
import { MAX_TITLE_LENGTH } from '../../../protocol/limits.ts'
import { api } from '../../client/api.ts'
import { ConfirmButton } from '../../ui/dialog.tsx'
import { TextForm } from '../../ui/fields.tsx'
import { navigate } from '../../ui/navigation.tsx'

export function Settings({
  waveId,
  title,
  onRenamed,
}: {
  waveId: string
  title: string
  onRenamed(): void
}): VNode {
  return (
    <>
      <TextForm
        label="Title"
        button="Rename"
        initial={title}
        maxLength={MAX_TITLE_LENGTH}
        onSubmit={(title) => api('PATCH /waves/:wave', { wave: waveId, body: { title } }).then(onRenamed)}
      />
      <div class="row end">
        <ConfirmButton
          label="Delete wave"
          question={`Delete “${title}”?`}
          consequence="The wave and all that is in it will be gone for everyone. This cannot be undone."
          action={() => api('DELETE /waves/:wave', { wave: waveId }).then(() => navigate('./'))}
        />
      </div>
    </>
  )
}

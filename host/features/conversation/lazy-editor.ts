import { signal } from '@preact/signals'
import { useEffect } from 'preact/hooks'

type EditorModule = typeof import('../editor/editor.tsx')

const editor = signal<EditorModule | 'unreachable' | undefined>()

/** ProseMirror is as large as the rest of the page, so it is loaded only when someone starts to write. */
export function useEditorModule(): EditorModule | 'unreachable' | undefined {
  useEffect(() => {
    import('../editor/editor.tsx').then(
      (module) => {
        editor.value = module
      },
      () => {
        editor.value = 'unreachable'
      },
    )
  }, [])
  return editor.value
}

import 'prosemirror-view/style/prosemirror.css'
import 'prosemirror-gapcursor/style/gapcursor.css'
import type { VNode } from 'preact'
import { useEffect, useId, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks'
import type { Command } from 'prosemirror-state'
import type { EditorView } from 'prosemirror-view'
import { isSafeLink } from '../../../protocol/rich-text/vocabulary.ts'
import { Dialog } from '../../ui/dialog.tsx'
import { TextForm } from '../../ui/fields.tsx'
import { Banner } from '../../ui/states.tsx'
import { hasMark, insertBlock, insertLines, nodeType, setLink, toggle } from './commands.ts'
import type { EditorContext } from './context.ts'
import { MentionList, useMentions } from './mentions.tsx'
import { Toolbar } from './toolbar.tsx'
import { UploadList, Uploads } from './uploads.tsx'
import { type Content, createView } from './view.ts'

interface EditorProps {
  context: EditorContext
  /** The message's id, or the draft's. */
  id: string
  content: Content
  onSubmit(): void
  onEscape(): void
  /** Called with whether uploads are under way. */
  onBusy(isBusy: boolean): void
}

function LinkDialog({ view, onClose }: { view: EditorView; onClose(): void }): VNode {
  async function add(typed: string): Promise<void> {
    const address = typed.trim().replaceAll(' ', '%20')
    const href = /^[a-z]+:(?!\d+(\/|$))/i.test(address)
      ? address
      : `${/^[^/]+@/.test(address) ? 'mailto:' : 'https://'}${address}`
    if (!isSafeLink(href)) throw new Error('A link leads to a web page, an email address or a phone number.')
    setLink(href)(view.state, view.dispatch)
    onClose()
  }
  return (
    <Dialog title="Add a link" onClose={onClose}>
      <TextForm label="Address" button="Add" maxLength={2000} isPrimary onSubmit={add} />
    </Dialog>
  )
}

/** The rich-text editor, with its toolbar, mentions and uploads. */
export function Editor(props: EditorProps): VNode {
  const { context, id, content, onBusy } = props
  const container = useRef<HTMLDivElement>(null)
  const viewRef = useRef<EditorView>(undefined)
  const view = viewRef.current
  const [, redraw] = useState(0)
  const [refusal, setRefusal] = useState<string>()
  const [isLinking, setLinking] = useState(false)
  const listId = useId()
  const mentions = useMentions(
    view,
    context.replica.directory.value.participants.filter(({ id }) => id !== context.replica.viewerId),
  )
  const latest = useRef({ ...props, mentions })
  latest.current = { ...props, mentions }

  const uploads = useMemo(
    () =>
      new Uploads(context.replica, (attrs) => {
        const { state, dispatch } = viewRef.current as EditorView
        insertBlock(nodeType(state, 'attachment').create(attrs))(state, dispatch)
      }),
    [],
  )
  const link: Command = (state, dispatch) => {
    if (hasMark(state, 'link') && !state.selection.empty) return toggle('link')(state, dispatch)
    setLinking(true)
    return true
  }

  useLayoutEffect(() => {
    const callProp = (action: 'onSubmit' | 'onEscape') => (): boolean => {
      latest.current[action]()
      return true
    }
    const mentionKey = (key: string) => (): boolean => latest.current.mentions.press(key)
    const created = createView(container.current as HTMLElement, {
      context,
      id,
      content,
      keys: {
        ...Object.fromEntries(['ArrowUp', 'ArrowDown', 'Enter', 'Tab'].map((key) => [key, mentionKey(key)])),
        Escape: () => mentionKey('Escape')() || callProp('onEscape')(),
        'Mod-Enter': callProp('onSubmit'),
        'Mod-k': link,
      },
      onFiles: (files) => uploads.add(files),
      onRefusal: setRefusal,
      onUpdate: () => redraw((count) => count + 1),
    })
    viewRef.current = created
    redraw((count) => count + 1)
    return () => {
      for (const upload of uploads.all.peek()) uploads.remove(upload)
      created.destroy()
    }
  }, [])

  const shouldFocus = context.focused.value === id
  const droppedFiles = context.droppedFiles.value
  useLayoutEffect(() => {
    if (!shouldFocus) return
    viewRef.current?.focus()
    context.focused.value = undefined
    const view = viewRef.current
    const text = context.offeredText.peek()
    context.offeredText.value = ''
    if (view && text) insertLines(text)(view.state, view.dispatch)
    if (droppedFiles.length === 0) return
    context.droppedFiles.value = []
    uploads.add(droppedFiles)
  }, [shouldFocus])

  const isBusy = uploads.all.value.some(({ error }) => !error)
  useLayoutEffect(() => onBusy(isBusy), [isBusy])

  const active = mentions.active && `${listId}-${mentions.active.id}`
  useEffect(() => {
    for (const [name, value] of Object.entries({
      'aria-activedescendant': active,
      'aria-controls': active && listId,
    })) {
      if (value) view?.dom.setAttribute(name, value)
      else view?.dom.removeAttribute(name)
    }
  }, [active])

  const closeLinkDialog = (): void => {
    setLinking(false)
    setTimeout(() => view?.focus())
  }

  return (
    <div class="editor">
      <div ref={container} />
      {view && active && <MentionList id={listId} view={view} mentions={mentions} />}
      {view && <Toolbar view={view} link={link} onFiles={(files) => uploads.add(files)} />}
      <UploadList uploads={uploads} />
      <Banner action="Dismiss" onAction={() => setRefusal(undefined)}>
        {refusal}
      </Banner>
      {view && isLinking && <LinkDialog view={view} onClose={closeLinkDialog} />}
    </div>
  )
}

import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { checkLimit } from '../../../protocol/limits.ts'
import type { EntryChoice, GadgetInfo } from '../../../protocol/routes/gadgets.ts'
import { ApiError, api } from '../../client/api.ts'
import type { Replica } from '../../client/replica/replica.ts'
import { GADGET_FILE_NAMES, GADGET_FILES } from '../../frames/formats/index.ts'
import { type Action, useAction } from '../../ui/async.ts'
import { Dialog } from '../../ui/dialog.tsx'
import { FileButton, TextForm } from '../../ui/fields.tsx'
import { Banner } from '../../ui/states.tsx'
import { PolicyRefusal, usePolicyRefusal } from '../access/policy.tsx'
import { useNetworkConsent } from './consent.tsx'
import { Picker } from './picker.tsx'

/** Where a gadget comes from: a file, or a URL that the server fetches. */
type Source = File | string

export interface GadgetAdder extends Action {
  /** The gadgets of a zip that holds several, while one is being chosen. */
  choice: { source: Source; entries: EntryChoice[] } | undefined
  choose(entry: string | undefined): void
  consent: VNode | undefined
  add(gadget: GadgetInfo): Promise<void>
  addFrom(source: Source): Promise<void>
  upload(files: File[]): void
}

export function useGadgetAdder(replica: Replica): GadgetAdder {
  const action = useAction()
  const [choice, setChoice] = useState<GadgetAdder['choice']>()
  const { ask, dialog: consent } = useNetworkConsent()

  async function add(gadget: GadgetInfo): Promise<void> {
    const acceptNetwork = await ask(gadget)
    if (acceptNetwork !== undefined)
      await api('POST /waves/:wave/gadgets', {
        wave: replica.waveId,
        body: { gadget: gadget.id, acceptNetwork },
      })
  }

  async function addFrom(source: Source, entry?: string): Promise<void> {
    const file = typeof source === 'string' ? undefined : source
    const query = file ? { name: file.name, entry } : { url: String(source), entry }
    checkLimit(replica.limits, 'package', file?.size ?? 0)
    try {
      await add(await api('POST /gadgets', { query, body: file }))
    } catch (error) {
      const entries = error instanceof ApiError && error.details.entries
      if (!entries || entry) throw error
      setChoice({ source, entries })
    }
  }
  const upload = (files: File[]): void =>
    action.run(async () => {
      document.querySelector('.add-gadget')?.scrollIntoView({ block: 'nearest' })
      for (const file of files) await addFrom(file)
    })
  const choose = (entry: string | undefined): void => {
    setChoice(undefined)
    if (choice && entry !== undefined) action.run(() => addFrom(choice.source, entry))
  }
  return { ...action, consent, choice, choose, add, addFrom, upload }
}

export function AddGadget({ adder }: { adder: GadgetAdder }): VNode {
  const { run, busy, error, consent, choice, choose, add, addFrom, upload } = adder
  const [askingForUrl, setAskingForUrl] = useState(false)
  const refusal = usePolicyRefusal('upload')
  const [isPicking, setPicking] = useState(false)
  const pick = (gadget: GadgetInfo): void => {
    setPicking(false)
    run(() => add(gadget))
  }

  return (
    <section class="add-gadget" aria-label="Add a gadget">
      <Banner>{error}</Banner>
      <div class="row wrap">
        <button type="button" disabled={busy} onClick={() => setPicking(true)}>
          Add a gadget
        </button>
        {!refusal && (
          <>
            <FileButton accept={GADGET_FILES} onFile={(file) => upload([file])}>
              Upload a gadget
            </FileButton>
            <button type="button" onClick={() => setAskingForUrl(true)}>
              Add by URL
            </button>
          </>
        )}
      </div>
      {refusal ? (
        <PolicyRefusal>{refusal}</PolicyRefusal>
      ) : (
        <p class="hint" role="status">
          {busy ? 'Adding…' : `A gadget is ${GADGET_FILE_NAMES}. You can also drop it on this page.`}
        </p>
      )}
      {askingForUrl && (
        <Dialog title="Add a gadget by URL" onClose={() => setAskingForUrl(false)}>
          <TextForm
            label="Address"
            button="Add"
            maxLength={2000}
            isPrimary
            onSubmit={(url) => addFrom(url).then(() => setAskingForUrl(false))}
          />
          <p class="hint">This works for sites that the server’s operator has allowed.</p>
        </Dialog>
      )}
      {isPicking && <Picker title="Add a gadget" onChoose={pick} onClose={() => setPicking(false)} />}
      {consent}
      {choice && (
        <Dialog title="Which gadget?" onClose={() => choose(undefined)}>
          <p>The zip holds several.</p>
          <div class="choices">
            {choice.entries.map(({ entry, title }) => (
              <button key={entry} type="button" onClick={() => choose(entry)}>
                {title} <span class="hint">{entry}</span>
              </button>
            ))}
          </div>
        </Dialog>
      )}
    </section>
  )
}

import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { GadgetInfo } from '../../../protocol/routes/gadgets.ts'
import { Dialog } from '../../ui/dialog.tsx'

type RequestingGadget = Pick<GadgetInfo, 'title' | 'network'>

export const NETWORK_WARNING =
  'It could send those sites people’s names and all that they enter in it. The sites would see each person’s IP address.'

export function Origins({ network }: Pick<RequestingGadget, 'network'>): VNode {
  return (
    <>
      <ul class="listing">
        {network.map((origin) => (
          <li key={origin}>{origin}</li>
        ))}
      </ul>
      <p>{NETWORK_WARNING}</p>
    </>
  )
}

export interface NetworkConsent {
  /** Resolves with whether the gadget may use the network, or with `undefined` if the person cancels. */
  ask(gadget: RequestingGadget): Promise<boolean | undefined>
  dialog: VNode | undefined
}

export function useNetworkConsent(): NetworkConsent {
  const [question, setQuestion] = useState<
    RequestingGadget & { resolve(answer: boolean | undefined): void }
  >()
  const answer = (isAllowed?: boolean): void => {
    question?.resolve(isAllowed)
    setQuestion(undefined)
  }
  return {
    ask: (gadget) =>
      new Promise((resolve) =>
        gadget.network.length > 0 ? setQuestion({ ...gadget, resolve }) : resolve(false),
      ),
    dialog: question && (
      <Dialog title={`“${question.title}” wants to connect to other sites`} onClose={() => answer()}>
        <Origins network={question.network} />
        <div class="row end wrap">
          <button type="button" onClick={() => answer(false)}>
            Keep it closed
          </button>
          <button type="button" class="primary" onClick={() => answer(true)}>
            Allow
          </button>
        </div>
      </Dialog>
    ),
  }
}

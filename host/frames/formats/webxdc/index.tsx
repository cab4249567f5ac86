import type { VNode } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import { urlOf } from '../../../client/api.ts'
import { Waiting } from '../../../ui/states.tsx'
import type { BodyProps, GadgetFormat } from '../../format.ts'
import './card.css'

/** Most waves have no webxdc app, so the code that hosts one is loaded on demand. */
function LazyApp(props: BodyProps): VNode {
  const [module, setModule] = useState<typeof import('./app-body.tsx') | 'unreachable'>()
  useEffect(() => void import('./app-body.tsx').then(setModule, () => setModule('unreachable')), [])
  if (module === 'unreachable')
    return <p class="empty">This app could not be fetched. Reload the page when you are back online.</p>
  return module ? (
    <module.AppBody {...props} />
  ) : (
    <div class="app-placeholder">
      <Waiting>Starting…</Waiting>
    </div>
  )
}

/** Apps in the webxdc format. */
export const webxdc: GadgetFormat = {
  files: [{ name: 'a webxdc app', extensions: ['.xdc'] }],
  matches: (instance) => !!instance.webxdc,
  frameUrl: (instance) => urlOf(instance.frame),
  // The frame loads with only our script, and again when that has written the app's page into it.
  loadsPerPage: 2,
  Body: LazyApp,
  iconOf: (instance) => instance.webxdc?.icon && `gadgets/${instance.gadget}/${instance.webxdc.icon}`,
  hasIconAsPicture: (gadget) => !!gadget.isWebxdc,
  hasHarmlessExceptions: true,
  isAppendOnly: true,
}

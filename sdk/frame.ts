// The script that runs in every frame before the gadget's own.
import { openChannel } from './core/channel.ts'
import { reportErrors } from './core/errors.ts'
import { startGadget } from './core/gadget.ts'
import { reportHeight } from './core/height.ts'
import { whenParsed } from './core/page.ts'
import theme from './core/theme.css?inline'
import { createWave } from './wave/wave.ts'

const channel = openChannel()
const gadget = startGadget(channel)
const parsed = whenParsed()

Object.assign(globalThis, {
  wavehost: { connect: () => gadget },
  wave: createWave(parsed.then(() => gadget)),
})
document.head.append(Object.assign(document.createElement('style'), { textContent: theme }))
reportErrors(channel)
void parsed.then(() => {
  channel.send({ type: 'loaded' })
  reportHeight(channel)
})

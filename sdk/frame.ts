// The script that runs in the frame of an HTML gadget, before the gadget's own.

import { fitToContent } from './core/height.ts'
import { addStyle, whenParsed } from './core/page.ts'
import { startCore } from './core/start.ts'
import theme from './core/theme.css?inline'
import * as sdk from './index.ts'
import { createWave } from './wave/wave.ts'

const { channel, gadget } = startCore()
const parsed = whenParsed()

Object.assign(globalThis, {
  wavehost: { ...sdk, connect: () => gadget },
  wave: createWave(parsed.then(() => gadget)).wave,
})
addStyle(theme)
void parsed.then(() => {
  channel.send({ type: 'loaded' })
  fitToContent(channel)
})

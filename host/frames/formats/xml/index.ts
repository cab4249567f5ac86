import { SETTINGS_KEY } from '../../../../protocol/formats/xml.ts'
import type { GadgetFormat } from '../../format.ts'
import { frameUrl } from './frame-url.ts'
import { PrefsForm, visiblePrefs } from './prefs-form.tsx'

/** Gadgets in Google Wave's XML format. */
export const xml: GadgetFormat = {
  files: [{ name: 'a Google Wave XML file', extensions: ['.xml'] }],
  matches: (instance) => !!instance.xml,
  frameUrl,
  initialSize: (instance) => instance.xml,
  restartKey: SETTINGS_KEY,
  settingsFormOf: (instance) => (visiblePrefs(instance).length > 0 ? PrefsForm : undefined),
  hasHarmlessExceptions: true,
}

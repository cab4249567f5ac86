import { urlOf } from '../../../client/api.ts'
import { RELEASE } from '../../../ui/page-info.ts'
import { type GadgetFormat, networkParameters } from '../../format.ts'

/** Wavehost's own format: a web page that uses the SDK. */
export const html: GadgetFormat = {
  files: [
    { name: 'an HTML file', extensions: ['.html', '.htm'] },
    { name: 'a zip', extensions: ['.zip'] },
  ],
  frameUrl(instance, source) {
    // A URL that names the release can be cached, which saves the next visit a round trip.
    const query = new URLSearchParams(networkParameters(instance, source) ?? { release: RELEASE })
    return `${urlOf(instance.frame)}?${query}`
  },
}

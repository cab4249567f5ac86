import { render } from 'preact'
import { setBaseUrl } from '../client/api.ts'
import { loadIdentity } from '../client/identity.ts'
import { App } from './app.tsx'
import { ReleaseNotice, watchRelease } from './release.tsx'

// Ignores the second click of a double click on a button. The first has often moved a list, so it would hit another
// row.
const isSecondClick = ({ detail, target }: MouseEvent): boolean =>
  detail > 1 && (target as Element).closest('button') !== null
addEventListener('click', (event) => isSecondClick(event) && event.stopPropagation(), { capture: true })

setBaseUrl(document.baseURI)
void loadIdentity()
watchRelease()
render(
  <>
    <ReleaseNotice />
    <App />
  </>,
  document.body,
)

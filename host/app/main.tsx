import { render } from 'preact'
import { setBaseUrl } from '../client/api.ts'
import { loadIdentity } from '../client/identity.ts'
import { App } from './app.tsx'
import { ReleaseNotice, watchRelease } from './release.tsx'

// After the first click of two, a list has often moved, and the second would land on the next row's button.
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

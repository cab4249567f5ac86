import { render } from 'preact'
import { App } from './app.tsx'
import { identify } from './identity.ts'

void identify()
render(<App />, document.body)

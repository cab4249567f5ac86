// Runs before each test file, whereas the modules that files share are loaded once.
import { afterAll } from 'vitest'
import { closeBrowser } from './browser.ts'

afterAll(closeBrowser)

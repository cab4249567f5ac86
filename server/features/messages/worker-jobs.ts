import { fromMarkdown } from './markdown.ts'

export const MESSAGE_JOBS = { fromMarkdown }

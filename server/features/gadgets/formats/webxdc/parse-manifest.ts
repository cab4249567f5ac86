import { parse } from 'smol-toml'

export interface AppManifest {
  name?: string
  sourceUrl?: string
  /** Why the file could not be read. */
  flaw?: string
}

export function parseAppManifest(text: string, file: string): AppManifest {
  try {
    const { name, source_code_url: url } = parse(text, { integersAsBigInt: 'asNeeded' })
    const isLink =
      typeof url === 'string' && url.length <= 500 && /^https?:\/\//i.test(url) && URL.canParse(url)
    return {
      name: typeof name === 'string' ? name : undefined,
      sourceUrl: isLink ? new URL(url).href : undefined,
    }
  } catch (error) {
    const { message, line } = error as Error & { line: number }
    return { flaw: `${file} is ignored, because of line ${line}. ${message.replace(/\n.*/s, '')}.` }
  }
}

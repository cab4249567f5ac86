/** The release of the server that sent this page. */
export const RELEASE = document.querySelector<HTMLMetaElement>('meta[name="release"]')?.content ?? ''

/** Some systems add an encoding or a variant to the language, or call it "C". `Intl` refuses all of these. */
function localeOf(language: string): string {
  try {
    return new Intl.Locale(language.replace(/[@.].*/, '')).toString()
  } catch {
    return 'en'
  }
}

export const LOCALE = localeOf(navigator.language)

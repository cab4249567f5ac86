/** The release of the server that sent this page. */
export const RELEASE = document.querySelector<HTMLMetaElement>('meta[name="release"]')?.content ?? ''

/** The browser's locale, without the encoding or variant that some systems add and that `Intl` refuses. */
export const LOCALE = navigator.language.replace(/[@.].*/, '') || 'en'

/** A gadget's XML. Its content starts on line 3. */
export function gadgetXml(content, { about = '', inside = '', after = '' } = {}) {
  return `<?xml version="1.0" encoding="UTF-8"?>
<Module><ModulePrefs ${about}>${inside}</ModulePrefs>${after}
<Content type="html"><![CDATA[${content}]]></Content></Module>`
}

/** A GIF of one pixel. */
export const PICTURE = Buffer.from('R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==', 'base64')

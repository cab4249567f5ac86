/** A frame's origin is opaque, so even its own files are cross-origin to it. */
export const OPEN_TO_FRAMES = {
  'Access-Control-Allow-Origin': '*',
  'Access-Control-Allow-Headers': '*',
  'Cross-Origin-Resource-Policy': 'cross-origin',
  'Timing-Allow-Origin': '*',
}

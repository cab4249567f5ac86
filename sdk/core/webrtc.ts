/**
 * Keeps a gadget's libraries from using WebRTC, which a Content-Security-Policy does not cover. It does not stop hostile
 * code, which can run a script in a frame of its own.
 */
export function removeWebRtc(): void {
  for (const name of ['RTCPeerConnection', 'webkitRTCPeerConnection']) Reflect.deleteProperty(window, name)
}

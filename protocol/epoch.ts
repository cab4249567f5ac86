// A server's epoch changes when it is restored from a backup. A document from another epoch may hold writes that the
// server has lost, so the two must not be merged.
import * as encoding from 'lib0/encoding'

/** The frame that names the epoch. It comes first, and only to sockets whose URL has the parameter `epoch`. */
export const EPOCH_FRAME = 103

/** The close code for a socket whose parameter names another epoch. */
export const RESTORED = 4412

export function encodeEpoch(epoch: string): Uint8Array {
  return encoding.encode((encoder) => {
    encoding.writeVarUint(encoder, EPOCH_FRAME)
    encoding.writeVarString(encoder, epoch)
  })
}

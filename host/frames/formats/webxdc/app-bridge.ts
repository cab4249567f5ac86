import { type ChatOffer, parseAppRequest } from '../../../../protocol/formats/webxdc/messages.ts'
import { addressOf, isUpdateKey } from '../../../../protocol/formats/webxdc/updates.ts'
import { messageOf } from '../../../client/api.ts'
import type { BridgeExtension } from '../../bridge.ts'
import type { BodyProps } from '../../format.ts'
import { ReadOnlySource } from '../../source.ts'
import { DeviceAppStore, MemoryAppStore } from './app-store.ts'

/** The host's side of one webxdc frame. It lasts across navigations in that frame. */
export function appBridge(
  { instance, source, status }: BodyProps,
  onOffer: (offer: ChatOffer) => void,
): BridgeExtension {
  const memoryStore = source instanceof ReadOnlySource && new MemoryAppStore()

  return (send) => {
    const { id, name } = source.viewer.peek()
    const store = memoryStore || new DeviceAppStore([id, source.waveId, instance.id])
    let hasWarned = false
    function warn(failure: unknown): void {
      const text = `${messageOf(failure)} What it stores from now on will not last. Its updates are safe.`
      if (!hasWarned) status.fail({ type: 'refused', text })
      hasWarned = true
    }

    const loaded = store
      .load()
      .then((saved) =>
        send({ type: 'appStart', selfAddr: addressOf(id, instance.id), selfName: name, ...saved }),
      )

    return async (data) => {
      const request = parseAppRequest(data)
      await loaded
      if (request?.type === 'sendToChat') onOffer(request)
      if (request?.type === 'store') await store.save(request.area, request.changes).catch(warn)
      if (request?.type !== 'number') return
      const keys = request.keys.filter((key) => key.length <= source.limits.key && isUpdateKey(key))
      send({ type: 'numbered', keys: await store.number(keys) })
    }
  }
}

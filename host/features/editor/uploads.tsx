import { signal } from '@preact/signals'
import type { VNode } from 'preact'
import { checkLimit } from '../../../protocol/limits.ts'
import { type Attributes, attributesOf } from '../../../protocol/rich-text/vocabulary.ts'
import { messageOf, upload } from '../../client/api.ts'
import type { Replica } from '../../client/replica/replica.ts'

interface Upload {
  file: File
  fraction: number
  error?: string
  stop: AbortController
}

/** Measures the image types that the server serves inline. Any other file, or a damaged image, becomes a download. */
async function sizeOfPicture(file: File): Promise<{ width?: number; height?: number }> {
  const bitmap = /^image\/(png|jpeg|webp|gif)$/.test(file.type)
    ? await createImageBitmap(file).catch(() => undefined)
    : undefined
  const size = { width: bitmap?.width, height: bitmap?.height }
  bitmap?.close()
  return size
}

/**
 * One editor's uploads. They run one at a time, so attachments keep their order. One failure does not stop the rest.
 */
export class Uploads {
  readonly all = signal<readonly Upload[]>([])
  private last: Promise<void> = Promise.resolve()

  constructor(
    private readonly replica: Replica,
    private readonly onUploaded: (attachment: Attributes) => void,
  ) {}

  add(files: readonly File[]): void {
    for (const file of files) {
      const added: Upload = { file, fraction: 0, stop: new AbortController() }
      this.all.value = [...this.all.peek(), added]
      this.last = this.last.then(() => this.send(added))
    }
  }

  remove(removed: Upload): void {
    removed.stop.abort()
    this.all.value = this.all.peek().filter((each) => each !== removed)
  }

  private async send(sent: Upload): Promise<void> {
    const { file, stop } = sent
    const update = (change: Partial<Upload>): void => {
      Object.assign(sent, change)
      this.all.value = [...this.all.peek()]
    }
    try {
      checkLimit(this.replica.limits, 'attachment', file.size)
      const size = await sizeOfPicture(file)
      stop.signal.throwIfAborted()
      const input = { wave: this.replica.waveId, query: { name: file.name }, body: file }
      const attachment = await upload(
        'POST /waves/:wave/attachments',
        input,
        (fraction) => update({ fraction }),
        stop.signal,
      )
      this.onUploaded(attributesOf('attachment', { ...attachment, ...size }))
      this.remove(sent)
    } catch (error) {
      update({ error: messageOf(error) })
    }
  }
}

export function UploadList({ uploads }: { uploads: Uploads }): VNode {
  const retry = (failed: Upload): void => {
    uploads.remove(failed)
    uploads.add([failed.file])
  }
  return (
    <>
      {uploads.all.value.map((each) => (
        <div
          key={each.stop}
          class={each.error ? 'banner' : 'row upload'}
          role={each.error ? 'alert' : undefined}
        >
          <p>
            <bdi>{each.file.name}</bdi>
            {each.error && ` was not attached. ${each.error}`}
          </p>
          {each.error ? (
            <button type="button" onClick={() => retry(each)}>
              Try again
            </button>
          ) : (
            <progress aria-label={`Uploading ${each.file.name}`} value={each.fraction} />
          )}
          <button type="button" class="quiet" onClick={() => uploads.remove(each)}>
            {each.error ? 'Dismiss' : 'Stop'}
          </button>
        </div>
      ))}
    </>
  )
}

import type { VNode } from 'preact'
import { useMemo, useRef, useState } from 'preact/hooks'
import { encode } from 'uqr'

function QrCode({ text }: { text: string }): VNode {
  const { size, path } = useMemo(() => {
    const { size, data } = encode(text, { border: 3, ecc: 'M' })
    const squares = data.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : '')))
    return { size, path: squares.join('') }
  }, [text])
  return (
    <svg class="qr" role="img" aria-label="QR code of the link" viewBox={`0 0 ${size} ${size}`}>
      <rect width={size} height={size} fill="#fff" />
      <path d={path} fill="#000" shape-rendering="crispEdges" />
    </svg>
  )
}

/** Over plain http browsers withhold the clipboard API, but still copy a selection. */
async function copy(field: HTMLInputElement): Promise<boolean> {
  field.select()
  try {
    await navigator.clipboard.writeText(field.value)
    return true
  } catch {
    return document.execCommand('copy')
  }
}

export function CopyField({
  text,
  label,
  isLabelShown = true,
}: {
  text: string
  label: string
  isLabelShown?: boolean
}): VNode {
  const field = useRef<HTMLInputElement>(null)
  const [outcome, setOutcome] = useState('')
  const onCopy = async (): Promise<void> => {
    setOutcome(field.current && (await copy(field.current)) ? 'Copied.' : 'It is selected. Copy it by hand.')
  }

  return (
    <div class="link-box">
      {isLabelShown && <b aria-hidden="true">{label}</b>}
      <div class="row">
        <input
          ref={field}
          type="text"
          readOnly
          value={text}
          aria-label={label}
          onFocus={() => field.current?.select()}
        />
        <button type="button" class="primary" onClick={onCopy}>
          Copy
        </button>
      </div>
      <p class="hint" role="status">
        {outcome}
      </p>
    </div>
  )
}

/** A link to share, as a QR code and as text to copy. */
export function LinkBox({ url, label }: { url: string; label: string }): VNode {
  return (
    <div class="link-box">
      <QrCode text={url} />
      <CopyField text={url} label={label} isLabelShown={false} />
      {/^https?:\/\/(localhost|127\.[\d.]+|\[::1\])[:/]/.test(url) && (
        <p class="hint">
          This link works only on this computer. For phones, start the server with <code>--host 0.0.0.0</code>
          .
        </p>
      )}
    </div>
  )
}
